"""A file's content: unpacked, as UTF-8 with Unix line ends, and within the limits."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from ...errors import InputError
from ...graph import limits
from .messages import printable, quote

_CHUNK = 2**20
_BLOCK = 2**17
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_COMMENT = re.compile(rb"^[#%].*", re.MULTILINE)
_CONTAINERS = (
    (30, b"mimetypeapplication/vnd.oasis", "an OpenDocument spreadsheet: save the sheet as CSV"),
    (
        0,
        b"PK\x03\x04",
        "a zip archive or an Excel spreadsheet: unpack it, or save the sheet as CSV",
    ),
    (0, b"\xd0\xcf\x11\xe0", "an Excel spreadsheet: save the sheet as CSV"),
    (0, b"\x28\xb5\x2f\xfd", "packed with zstd: unpack it first"),
    (0, b"7z\xbc\xaf", "a 7z archive: unpack it first"),
    (257, b"ustar\x00", "a tar archive: unpack it first"),
    (257, b"ustar  \x00", "a tar archive: unpack it first"),
)


@dataclass
class Source:
    """The bytes of one input. Those that are not UTF-8 stay, as comments may hold any."""

    name: str
    data: bytes
    #: Notices for the user, held back until the whole file has been accepted.
    notes: list[str] = field(default_factory=list)
    #: Whether the user or the file itself has said what the encoding is.
    encoding_known: bool = False

    @classmethod
    def open(cls, path: str | PathLike[str]) -> "Source":
        """Read and unpack a file, or standard input for "-"."""
        source = cls("standard input" if path == "-" else printable(os.fspath(path)), b"")
        try:
            if path != "-":
                with open(path, "rb") as file:
                    source._fill(file)
            elif sys.stdin is None or not hasattr(sys.stdin, "buffer"):
                raise source.error("it is closed: name a file")
            else:
                source._fill(sys.stdin.buffer)
        except InputError:
            raise
        except FileNotFoundError:
            raise source.error("no such file: check the name and the folder") from None
        except IsADirectoryError:
            raise source.error("this is a folder: name a file in it") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise source.error(f"cannot be read: {cause.lower()}") from None
        source._unpack()
        return source

    def _fill(self, file: Any) -> None:
        content = io.BytesIO()
        while chunk := file.read(_CHUNK):
            self._append(content, chunk)
        self.data = content.getvalue()

    def _append(self, content: io.BytesIO, chunk: bytes) -> None:
        if content.tell() + len(chunk) > limits.MAX_UNPACKED_BYTES:
            most = limits.MAX_UNPACKED_BYTES // 2**20
            raise self.error(f"it is larger than the limit of {most} MiB, once unpacked")
        content.write(chunk)

    def _unpack(self) -> None:
        import bz2
        import gzip
        import lzma

        unpackers: dict[bytes, Any] = {
            rb"\x1f\x8b": gzip,
            rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2,
            rb"\xfd7zXZ\x00": lzma,
        }
        # Twice, as web servers pack files that are packed already.
        for magic, module in 2 * list(unpackers.items()):
            if re.match(magic, self.data):
                try:
                    with module.open(io.BytesIO(self.data)) as file:
                        self._fill(file)
                except (OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError) as error:
                    cause = "ends early" if isinstance(error, EOFError) else "is damaged"
                    raise self.error(f"the archive {cause}: fetch or pack it again") from None
        for offset, magic, what in _CONTAINERS:
            if self.data.startswith(magic, offset):
                raise self.error(f"this is {what}")

    def make_text(self, encoding: str | None) -> None:
        """Turn `data` into UTF-8 with no byte-order mark, each line ended by a line feed."""
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        if encoding := marked or encoding or self._evident_encoding():
            self._transcode(encoding)
            self.encoding_known = True
        if not self.data.isascii():
            self.data = self.data.removeprefix(codecs.BOM_UTF8)
            self.data = self.data.replace(b"\n" + codecs.BOM_UTF8, b"\n")
        self.data = self.data.removesuffix(b"\x1a")  # DOS's end-of-file mark
        self._check_lines(max(self.data.count(b"\n"), self.data.count(b"\r") // 2))
        if b"\r" in self.data:
            if self.data.count(b"\r\r\n") == self.data.count(b"\n"):  # converted twice
                self.data = self.data.replace(b"\r\r\n", b"\n")
            self.data = self.data.replace(b"\r\n", b"\n")
            self.data = self.data.replace(b"\r", b"\n")
            self._check_lines(self.data.count(b"\n"))
        if not self.data or self.data.isspace():
            raise self.error("it is empty")
        if not self.data.endswith(b"\n"):
            self.data += b"\n"

    def assume_code_page(self) -> None:
        """Take text that is plainly not UTF-8 as Excel writes it on a western Windows."""
        if self.encoding_known or self.data.isascii() or _is_in(self.data, "utf-8"):
            return
        content = _COMMENT.sub(b"", self.data)
        # One character of UTF-8 shows a damaged or mixed file, in which a label may have two forms.
        mixed = not content.decode(errors="ignore").isascii()
        if not (mixed or content.isascii()) and _is_in(content, "cp1252"):
            self.data = self.data.decode("cp1252", errors="replace").encode()
            self.note("it is not UTF-8, so assumed Windows-1252; --encoding names another")

    def _check_lines(self, count: int) -> None:
        if count > limits.MAX_LINES:
            raise self.error(f"it has more than the limit of {limits.MAX_LINES:,} lines")

    def _evident_encoding(self) -> str | None:
        head = self.data[:200]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and not min(even, odd):
            return "utf-16-be" if even else "utf-16-le"
        declared = _DECLARED.match(head)
        # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return None

    def _transcode(self, encoding: str) -> None:
        content = io.BytesIO()
        try:
            if codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
                return
            text = io.TextIOWrapper(io.BytesIO(self.data), encoding, newline="")
        except (LookupError, ValueError):
            raise self.error(
                f"the encoding {quote(encoding)} is unknown: give --encoding a name such as cp1252"
            ) from None
        try:
            while chunk := text.read(_CHUNK):
                self._append(content, chunk.encode())
        except UnicodeError:
            raise self.error(
                f"it is cut short or is not {printable(encoding)} text: see --encoding"
            ) from None
        self.data = content.getvalue()

    def blocks(self, start: int = 0) -> Iterator[tuple[int, bytes]]:
        """The whole lines from offset `start` in small pieces, each with its first line number."""
        line = self.line_at(start)
        while start < len(self.data):
            end = self.data.rfind(b"\n", start, start + _BLOCK) + 1
            end = end or self.data.find(b"\n", start, start + limits.MAX_LINE_BYTES + 1) + 1
            if not end:
                most = limits.MAX_LINE_BYTES // 2**20
                raise self.error(f"the line is longer than the limit of {most} MiB", line)
            block = self.data[start:end]
            yield line, block
            line, start = line + block.count(b"\n"), end

    def lines(self, start: int = 0) -> Iterator[tuple[int, str]]:
        for first, block in self.blocks(start):
            yield from lines_of(first, block)

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def offset_of(self, line: int) -> int:
        """Where a line starts; the end of the data for a line beyond it."""
        offset = 0
        for first, block in self.blocks():
            if line - first <= block.count(b"\n"):
                return offset + len(block) - len(block.split(b"\n", line - first)[-1])
            offset += len(block)
        return offset

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")


def _is_in(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def lines_of(first: int, block: bytes) -> Iterator[tuple[int, str]]:
    """A block's numbered lines. Bytes that are not UTF-8 become lone surrogates."""
    return enumerate(block[:-1].decode(errors="surrogateescape").split("\n"), first)
