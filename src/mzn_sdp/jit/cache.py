"""Machine code on disk. A damaged file counts as missing, so it is compiled and replaced."""

import contextlib
import fcntl
import hashlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from . import watch

_HERE = Path(__file__).parent
#: The most seconds to wait for another process, which may be suspended.
_PATIENCE = 30


def homes() -> list[Path]:
    """The first that can be written holds the cache."""
    own = os.environ.get("NUMBA_CACHE_DIR") or _HERE.parent / "__pycache__"
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(own), Path(user, "mzn_sdp", "kernels")]


def writable() -> bool:
    for home in homes():
        with contextlib.suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            if os.access(home, os.W_OK):
                return True
    return False


def name_of(function: Callable[..., Any], variant: str, suffix: str) -> str:
    """The bytecode counts too, since a plain function's file may have changed after its import."""
    code = function.__code__
    numbers = [each for each in code.co_consts if isinstance(each, int | float)]
    text = f"{function.__module__} {code.co_code.hex()} {numbers} {variant}"
    mark = hashlib.sha256(text.encode()).hexdigest()[:24]
    return f"{digest(function.__module__)}/{function.__name__}-{mark}.{suffix}"


def read(name: str) -> bytes | None:
    for home in homes():
        with contextlib.suppress(OSError):
            stored = (home / name).read_bytes()
            if stored[:32] == _checksum(name, stored[32:]):
                return stored[32:]
    return None


def write(name: str, content: bytes) -> None:
    """If no folder takes the file, the next run compiles again."""
    for home in homes():
        path = home / name
        draft = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(path)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
        else:
            return
    watch.not_cached()


@contextlib.contextmanager
def claimed(name: str) -> Iterator[None]:
    """Wait while another process makes this file. Without a lock, both merely do the same work."""
    with contextlib.ExitStack() as stack:
        for home in homes():
            with contextlib.suppress(OSError):
                (home / name).parent.mkdir(parents=True, exist_ok=True)
                _lock(stack.enter_context((home / name).with_suffix(".lock").open("ab")))
                break
        yield


def _lock(file: Any) -> None:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        try:
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.02)


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@cache
def digest(name: str) -> str:
    """Covers this folder, the module's source and numbers, and its kernels' and tuples' modules.

    A folder for each state of those files keeps a stale bound from ever being loaded.
    """
    module = sys.modules[name]
    total = hashlib.sha256(_own_digest() + Path(str(module.__file__)).read_bytes())
    numbers = {key: value for key, value in vars(module).items() if type(value) in (int, float)}
    total.update(repr(numbers).encode())
    used = (
        value
        for value in vars(module).values()
        if type(value).__module__.startswith(f"{__package__}.") or hasattr(value, "_fields")
    )
    for source in sorted({value.__module__ for value in used} - {name}):
        if source.partition(".")[0] == __name__.partition(".")[0]:
            total.update(digest(source).encode())
    return total.hexdigest()[:12]


@cache
def _own_digest() -> bytes:
    sources = (path.read_bytes() for path in sorted(_HERE.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).digest()
