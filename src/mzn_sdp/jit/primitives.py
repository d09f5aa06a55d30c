"""Operations for kernels that Python has no words for. `intrinsics.py` defines them."""

from typing import Any


class _Primitive:
    """Stands for an intrinsic, so that naming one does not import Numba."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def _numba_type_(self) -> Any:
        from . import intrinsics

        return intrinsics.type_of(self._name)


get: Any = _Primitive("get")
put: Any = _Primitive("put")
load: Any = _Primitive("load")
store: Any = _Primitive("store")
axis: Any = _Primitive("axis")
add_scaled: Any = _Primitive("add_scaled")
dot: Any = _Primitive("dot")
lowest_bit: Any = _Primitive("lowest_bit")
bit_count: Any = _Primitive("bit_count")
highest_bit: Any = _Primitive("highest_bit")
nearly_missed: Any = _Primitive("nearly_missed")
dpotrf: Any = _Primitive("dpotrf")
