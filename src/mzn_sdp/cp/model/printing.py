"""Writing a flattened model, and values for it, as MiniZinc text."""

import json
import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from .data import template
from .decimals import Exact
from .flatzinc import Annotation, FlatModel, Interval, Variable, variables_in
from .ranges import ends

_PREFIX = "mzn_sdp_flat_"
_TYPES = {"set": "set of int"}
#: The annotations of a constraint that choose how it is propagated.
_STRENGTHS = ("domain", "bounds", "domain_propagation", "bounds_propagation")


def model_text(model: FlatModel, shown: Collection[Variable] = ()) -> str:
    """A stable set model with the constraints of `model`. Its output has the `shown` variables."""
    lines = [f"{predicate};" for predicate in model.predicates]
    for variable in model.variables.values():
        kind = _TYPES.get(variable.type, variable.type)
        if variable.domain is not None:
            kind = "set of " * (variable.type == "set") + _text(variable.domain)
        mark = " :: add_to_output" * (variable in shown)
        value = "" if variable.value is None else f" = {_text(variable.value)}"
        lines.append(f"var {kind}: {_text(variable)}{mark}{value};")
    lines.append(f"constraint x = {_text(model.x)};" if model.x else "")
    for name, arguments, annotations in model.constraints:
        kept = "".join(f" :: {a.name}" for a in annotations if a.name in _STRENGTHS)
        if name in ("bool2int", "int2float"):
            # Called as predicates, these can lose their result's declaration in MiniZinc 2.6.4.
            lines.append(f"constraint {_text(arguments[1])} = {name}({_text(arguments[0])});")
        elif name == "float_times" and (product := _product(*arguments)):
            lines.append(f"constraint {product};")
        else:
            lines.append(f"constraint {_text(Annotation(name, arguments))}{kept};")
    return template("exact.mzn") + "\n".join(lines) + "\n"


def _product(x: Any, y: Any, z: Any) -> str | None:
    """z = x * y with both factors shifted above 0: Gecode loses solutions where one is 0."""
    lows = ends(x)[0], ends(y)[0]
    if min(lows) > 0 or min(lows) == -math.inf:
        return None
    a, b = (float(max(1 - math.floor(low), 0)) for low in lows)
    x, y, z = (f"({_text(value)})" for value in (x, y, z))
    return f"{z} + {b} * {x} + {a} * {y} + {a * b} = ({x} + {a}) * ({y} + {b})"


def own_text(model: FlatModel) -> str:
    """The modeller's integer variables, under the names that `model_text` gives them."""
    return _text(model.arrays.get("mzn_sdp_watched", ()))


def objective_text(model: FlatModel) -> str:
    return _text(model.objective or 0)


def search_text(model: FlatModel) -> str | None:
    """The solve item's search, unless it branches on a variable that is gone."""
    present = all(variable.name in model.variables for variable in variables_in(model.search))
    return f"seq_search({_text(model.search)})" if present else None


def output_variables(exact: Exact) -> set[Variable]:
    """The variables whose values `output_data` needs."""
    return set(exact.parts(variables_in(_outputs(exact).values())))


def output_data(exact: Exact, solution: Mapping[str, Any]) -> str:
    """A solution of `model_text`, as data for the output model that flattening wrote."""

    def solved(variable: Variable) -> Any:
        found = solution[_text(variable)]
        return frozenset(found) if variable.type == "set" else found

    def value(entry: Any) -> Any:
        if isinstance(entry, tuple):
            return tuple(map(value, entry))
        return exact.value(entry, solved) if isinstance(entry, Variable) else entry

    lines = []
    for name, entry in _outputs(exact).items():
        text = _text(value(entry))
        if shape := exact.model.output_shapes.get(name):
            text = f"array{len(shape)}d({', '.join(map(_text, shape))}, {text})"
        lines.append(f"{name} = {text};\n")
    return "".join(lines)


def _outputs(exact: Exact) -> dict[str, Any]:
    model = exact.given
    variables = model.variables.values()
    single = {v.name: v for v in variables if Annotation("output_var") in v.annotations}
    return single | {name: model.arrays[name] for name in model.output_shapes}


def _text(value: Any) -> str:
    match value:
        case Variable():
            return _PREFIX + value.name
        case bool() | str():
            return json.dumps(value, ensure_ascii=False)
        case Fraction() | float():
            return repr(float(value)) if math.isfinite(value) else f"{'-' * (value < 0)}infinity"
        case Annotation(name, arguments):
            return f"{name}({', '.join(map(_text, arguments))})" if arguments else name
        case tuple():
            return f"[{', '.join(map(_text, value))}]"
        case range():
            return f"{value.start}..{value.stop - 1}"
        case Interval(low, high):
            return f"{_text(low)}..{_text(high)}"
        case frozenset():
            return f"{{{', '.join(map(_text, sorted(value)))}}}"
    return str(value)
