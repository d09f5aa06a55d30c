"""Show a model's outputs by the labels of the vertices."""

from collections.abc import Hashable, Sequence
from typing import Any

from .declarations import Declarations
from .types import Type


def by_label(
    outputs: dict[str, Any], names: Declarations, labels: Sequence[Hashable]
) -> dict[str, Any]:
    """Turn each vertex into its label, and each array over the vertices into a dictionary.

    A number that is no vertex, as 0 in `{0} union Vertex`, stays. Where it could be taken for a
    label, it becomes None.
    """
    known = set(labels)

    def named(value: Any, kind: Type) -> Any:
        if kind.base == "vertex" and type(value) is int:
            if 1 <= value <= len(labels):
                return labels[value - 1]
            return None if value in known else value
        if kind.base == "record" and isinstance(value, dict):
            fields = dict(zip(kind.fields, kind.parts, strict=True))
            return {name: named(part, fields.get(name, kind)) for name, part in value.items()}
        if not isinstance(value, list) or not kind.parts:
            return value
        if kind.base == "tuple":
            return [named(*field) for field in zip(value, kind.parts, strict=False)]
        inner = kind._replace(parts=kind.parts[1:]) if kind.indices[1:] else kind.parts[-1]
        parts = [named(part, inner) for part in value]
        keyed = kind.indices and kind.indices[0].is_all_vertices and len(parts) == len(labels)
        return dict(zip(labels, parts, strict=True)) if keyed else parts

    return outputs | {
        name: named(outputs[name], each.type) for name, each in names.all.items() if name in outputs
    }
