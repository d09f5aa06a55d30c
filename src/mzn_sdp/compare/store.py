"""A comparison's folder: the finished runs, and the SDP solutions that they started from."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import InputError
from ..formats.write import write_atomically
from ..notices import Notify
from ..sdp.root_cache import RootCache
from .identity import Identity
from .row import STORE_VERSION, Row


class Store:
    """A context manager that has the folder to itself. Stored rows are never changed or removed."""

    def __init__(self, folder: Path, notify: Notify) -> None:
        self.folder = folder
        self.path = folder / "results.jsonl"
        #: By key. Where a failed run was tried again, the later row.
        self.rows: dict[str, Row] = {}
        self._notify = notify
        self._lock = FileLock(folder / ".lock", timeout=0)

    def __enter__(self) -> "Store":
        with self._writing(), ExitStack() as on_failure:
            self.folder.mkdir(parents=True, exist_ok=True)
            on_failure.enter_context(self._lock)
            self._load()
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def add(self, row: Row) -> None:
        """Once this returns, the row survives a kill or a power cut."""
        with self._writing():
            _append(self.path, json.dumps(row.data).encode() + b"\n")
        self.rows[row.run.key] = row

    def start(self, run: Identity) -> bytes | None:
        """The SDP solution that an earlier run of another solver started from."""
        path = self._start_path(run)
        if not path.exists():
            return None
        try:
            content = path.read_bytes()
            RootCache.from_bytes(content)
        except Exception:  # A damaged archive can raise nearly anything.
            self._notify(f"{path} cannot be read, so its SDP is solved again")
            return None
        return content

    def keep_start(self, run: Identity, start: bytes) -> None:
        path = self._start_path(run)
        with self._writing():
            path.parent.mkdir(exist_ok=True)
        write_atomically(path, start)

    def _start_path(self, run: Identity) -> Path:
        return self.folder / "starts" / f"{run.start_key[:32]}.bin"

    def _load(self) -> None:
        _append(self.path, b"")
        content = self.path.read_bytes()
        whole, damaged = [], []
        for number, line in enumerate(content.splitlines(), 1):
            if row := self._parse(line, number):
                self.rows[row.run.key] = row
                whole.append(line + b"\n")
            elif line.strip():
                damaged.append(line + b"\n")
        if damaged:
            # A power cut can leave zeros. Anything else must look like the start of a row.
            if not whole and not damaged[0].startswith((b"{", b"\0")):
                raise self._foreign(1)
            aside = self.folder / "damaged-lines.txt"
            _append(aside, b"".join(damaged))
            self._notify(f"moved {len(damaged)} unfinished line(s) from {self.path} to {aside}")
        if b"".join(whole) != content:
            write_atomically(self.path, b"".join(whole))

    def _parse(self, line: bytes, number: int) -> Row | None:
        try:
            data = json.loads(line)
        except ValueError:
            return None
        try:
            version = data["run"]["format_version"]
            if version <= STORE_VERSION and (row := Row(data)).run.key:
                return row
        except (AttributeError, KeyError, TypeError):
            raise self._foreign(number) from None
        raise InputError(
            f"{self.path} has format version {version}, and this release reads up to "
            f"{STORE_VERSION}: upgrade mzn-sdp, or choose another --output"
        )

    def _foreign(self, number: int) -> InputError:
        return InputError(
            f"{self.path}, line {number}, is not a run of `mzn-sdp compare`: "
            "remove the line, or choose another --output"
        )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except Timeout:
            raise InputError(
                f"another comparison is writing to {self.folder}: "
                "wait for it to end, or choose another --output"
            ) from None
        except OSError as error:
            reason = "it is not a folder" if self.folder.is_file() else error.strerror
            raise InputError(f"cannot write to {self.folder}: {reason}") from None


def _append(path: Path, content: bytes) -> None:
    with path.open("ab") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
