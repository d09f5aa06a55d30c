"""Reading FlatZinc, as MiniZinc writes it, into plain records."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

from ...run.clock import Stopped

Number: TypeAlias = int | Fraction


@dataclass(frozen=True)
class Interval:
    """A range of floats, or a range of integers with an end at `math.inf` or `-math.inf`."""

    low: Number | float
    high: Number | float


Domain: TypeAlias = range | frozenset[Any] | Interval


class Annotation(NamedTuple):
    name: str
    arguments: tuple[Any, ...] = ()


@dataclass(eq=False, slots=True)
class Variable:
    """Compared and hashed by identity. The domain of a set holds its possible members."""

    name: str
    type: Literal["bool", "int", "float", "set"]
    domain: Domain | None = None
    #: The constant or the other variable that the declaration assigns to it.
    value: "Value | None" = None
    annotations: tuple[Annotation, ...] = ()


#: A float is the `Fraction` that its digits say, and an array is a tuple.
Value: TypeAlias = bool | Number | float | Domain | Variable | tuple[Any, ...]


class Constraint(NamedTuple):
    name: str
    #: Each is a `Value`: the names of arrays and parameters have been looked up.
    arguments: tuple[Any, ...]
    annotations: tuple[Annotation, ...] = ()

    @property
    def defines(self) -> Variable | None:
        """The variable that its `defines_var` names."""
        for name, arguments in self.annotations:
            if name == "defines_var" and isinstance(arguments[0], Variable):
                return arguments[0]
        return None


@dataclass
class FlatModel:
    #: In the order of their declarations, so an alias comes after the variable that it names.
    variables: dict[str, Variable] = field(default_factory=dict)
    arrays: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)
    #: What the solve item maximises or minimises.
    objective: Value | None = None
    #: The modeller's objective is `unit` times that, plus `constant`: see `decimals.py`.
    unit: Fraction = Fraction(1)
    constant: Fraction = Fraction(0)
    #: The solve item's annotations.
    search: tuple[Annotation, ...] = ()
    #: The index sets that the arrays of the output had in the model.
    output_shapes: dict[str, tuple[range, ...]] = field(default_factory=dict)
    #: The text of each declaration of a solver's own constraint.
    predicates: list[str] = field(default_factory=list)

    @property
    def x(self) -> tuple[Variable | bool, ...]:
        """An entry for each vertex. Flattening may have fixed some, and merged equal ones."""
        return self.arrays.get("mzn_sdp_x", ())


def variables_in(values: Iterable[Any]) -> Iterator[Variable]:
    """The variables among some values, and in the arrays and annotations among them."""
    for value in values:
        if isinstance(value, Variable):
            yield value
        elif isinstance(value, tuple):
            yield from variables_in(value)


_STRING = r'"(?:[^"\\]|\\.)*"'
# A list of plain values is one token, which spares long rows a step in Python for each term.
_TOKEN = re.compile(rf'\[[^\[\](){{}}"]*\]|{{[^{{}}]*}}|{_STRING}|[\w.+-]+\(?|[\[\])=]')
# Most items declare a plain variable or relate a few. These are split here, without `_values`.
_ITEM = re.compile(
    r"(?:\s|%.*)*+(?:"
    r"var ([\w.-]++): (\w++)([\w: ]*+)"
    r"|constraint (\w++)\(([\w,-]++)\)(?::: defines_var\((\w++)\))?"
    rf'|((?:[^;"]++|{_STRING})++)'
    r");"
)
# In 32 bits, MiniZinc can print a number with the annotations of an expression that had its value.
_ANNOTATED_NUMBER = re.compile(rf"(\b\d[\d.e+-]*+)(?::: \w+(?:\((?:{_STRING}|\w+)\))?)+")
_DECLARATION = re.compile(
    r"(array *\[.*?\] *of +)?(var +)?(set +of +)?([^:]+?) *: *(\w+)(.*)", re.S
)


def parse(text: str, stopped: Callable[[], bool] = bool) -> FlatModel:
    """Raises ValueError for text that is no FlatZinc, and Stopped once `stopped` says so."""
    model, names = FlatModel(), _Names({"true": True, "false": False})
    look_up, position = names.__getitem__, 0
    annotations = cache(lambda written: tuple(_values(written, names)))
    for count in itertools.count(1):
        if not (match := _ITEM.match(text, position)):
            break
        if count % 1024 == 0 and stopped():
            raise Stopped
        position = match.end()
        domain, variable, marks, predicate, arguments, defined, other = match.groups()
        try:
            if variable:
                declared = Variable(variable, *names.type_of(domain), None, annotations(marks))
                names[variable] = model.variables[variable] = declared
            elif predicate:
                values = tuple(map(look_up, arguments.split(",")))
                defines = (Annotation("defines_var", (names[defined],)),) if defined else ()
                model.constraints.append(Constraint(predicate, values, defines))
            else:
                item = _ANNOTATED_NUMBER.sub(r"\1", other) if re.search(r"\d::", other) else other
                _read_item(item, model, names)
        except (ValueError, IndexError, AttributeError):
            raise ValueError(f"not FlatZinc: {match[0].strip()[:80]!r}") from None
    if rest := re.sub(r"%.*", "", text[position:]).strip():
        raise ValueError(f"not FlatZinc: {rest[:80]!r}")
    return model


def _read_item(item: str, model: FlatModel, names: "_Names") -> None:
    if item.startswith("constraint "):
        call, *annotations = _values(item[11:], names)
        model.constraints.append(Constraint(call.name, call.arguments, tuple(annotations)))
    elif re.match(r"solve\b", item):
        goal = re.search(r"\b(?:max|min)imize +([\w.+-]+)\s*$", item)
        model.objective = names[goal[1]] if goal else None
        end = goal.start() if goal else item.rindex("satisfy")
        model.search = tuple(_values(item[5:end], names))
    elif item.startswith("predicate "):
        model.predicates.append(item)
    else:
        _declare(item, model, names)


def _declare(item: str, model: FlatModel, names: "_Names") -> None:
    match = _DECLARATION.match(item)
    if match is None:
        raise ValueError
    array, variable, is_set, written, name, rest = match.groups()
    parts, value = _values(rest, names), None
    if len(parts) > 1 and parts[-2] is _EQUALS:
        parts, value = parts[:-2], parts[-1]
    if variable and not array:
        kind, domain = names.type_of(written)
        value = Variable(name, "set" if is_set else kind, domain, value, tuple(parts))
        model.variables[name] = value
    elif value is None:
        raise ValueError
    elif array:
        model.arrays[name] = value
        if shape := dict(parts).get("output_array"):
            model.output_shapes[name] = shape[0]
    names[name] = value


_EQUALS = object()


def _values(text: str, names: "_Names") -> list[Any]:
    """The expressions of a text in order, whatever separates them. A call is an `Annotation`."""
    values: list[Any] = []
    enclosing: list[tuple[str, list[Any]]] = []
    for token in _TOKEN.findall(text):
        if token[-1] == "(" or token == "[":
            enclosing.append((token[:-1], values))
            values = []
        elif token == ")" or token == "]":
            name, outer = enclosing.pop()
            outer.append(Annotation(name, tuple(values)) if name else tuple(values))
            values = outer
        elif token[0] == "[":
            values.append(tuple(map(names.__getitem__, token[1:-1].replace(",", " ").split())))
        else:
            values.append(_EQUALS if token == "=" else names[token])
    if enclosing:
        raise ValueError
    return values


class _Names(dict[str, Any]):
    """What each declared name stands for. Literals are added as they are met."""

    def type_of(self, written: str) -> tuple[Any, Domain | None]:
        """The type and the domain of a variable that is declared with this text."""
        if written in ("bool", "int", "float"):
            return written, None
        domain = self[written]
        is_float = not isinstance(domain, range) and re.search(r"\d\.\d|\d[eE]", written)
        return "float" if is_float else "int", domain

    def __missing__(self, token: str) -> Any:
        value = self[token] = self._literal(token)
        return value

    def _literal(self, token: str) -> Any:
        if token[0] == '"':
            return re.sub(r"\\(.)", lambda m: {"n": "\n", "t": "\t"}.get(m[1], m[1]), token[1:-1])
        if token[0] == "{":
            return frozenset(map(self.__getitem__, token[1:-1].replace(",", " ").split()))
        if ".." in token:
            low, high = map(self.__getitem__, token.split(".."))
            whole = isinstance(low, int) and isinstance(high, int)
            return range(low, high + 1) if whole else Interval(low, high)
        if token.lstrip("+-") == "infinity":
            return -math.inf if token[0] == "-" else math.inf
        if token[0].isalpha() or token[0] == "_":
            return Annotation(token)
        return int(token) if token.lstrip("+-").isdigit() else Fraction(token)
