"""Root SDP solutions, kept so that several runs can start from the same ones."""

import hashlib
import io
from dataclasses import dataclass, field

import numpy as np

from ..graph.instance import Instance
from ..options import Options
from .relaxation import Relaxation


@dataclass
class RootCache:
    """Solutions by the digest of their graph and engine. A run adds those that it lacks."""

    relaxations: dict[str, Relaxation] = field(default_factory=dict)

    @staticmethod
    def key(instance: Instance, options: Options) -> str:
        digest = hashlib.sha256(f"{options.engine} {options.formulation} {instance.n}".encode())
        digest.update(instance.weight.astype("<i8").tobytes())
        digest.update(instance.edges.astype("<i4").tobytes())
        return digest.hexdigest()

    def to_bytes(self) -> bytes:
        """A NumPy archive with one array for each field of each solution."""
        arrays = {
            f"{key}.{name}": value
            for key, relaxation in self.relaxations.items()
            for name, value in vars(relaxation).items()
        }
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "RootCache":
        fields: dict[str, dict] = {}
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            for entry, array in archive.items():
                key, name = entry.split(".")
                if name == "vectors":  # Older stores have the values as the first column of these.
                    name, array = "fractional", array[:, 0]
                fields.setdefault(key, {})[name] = array if array.ndim else array.item()
        return cls({key: Relaxation(**values) for key, values in fields.items()})
