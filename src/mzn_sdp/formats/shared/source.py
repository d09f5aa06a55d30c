"""A file's content: unpacked, as UTF-8 with Unix line ends, and within the limits."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from ...errors import InputError
from ...graph import limits
from ...text import printable
from .request import Request

_CHUNK = 2**20
_BLOCK = 2**17
_MARKS = {
    "utf-8": (codecs.BOM_UTF8,),
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_COMMENT = re.compile(rb"^[#%].*", re.MULTILINE)
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_LONGEST_QUOTE = 60
_ITEMS = "vertices and edges for this format: DIMACS, METIS and edge lists can be larger"
_CONTAINERS = {
    rb".{30}mimetypeapplication/vnd.oasis": "an OpenDocument spreadsheet: save the sheet as CSV",
    rb"PK\x03\x04": "a zip archive or an Excel spreadsheet: unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel spreadsheet: save the sheet as CSV",
    rb"\x28\xb5\x2f\xfd": "packed with zstd: unpack it first",
    rb"7z\xbc\xaf": "a 7z archive: unpack it first",
    rb".{257}ustar(  )?\x00": "a tar archive: unpack it first",
}

#: Given a block's first line number and its bytes, it reads the block whole or declines it.
FastPath = Callable[[int, bytes], bool]


@dataclass
class Source:
    """The bytes of one input. Those that are not UTF-8 stay, as comments may hold any."""

    name: str
    data: bytes
    request: Request = field(default_factory=Request)
    #: Notices for the user, held back until the whole file has been accepted.
    notes: list[str] = field(default_factory=list)
    #: Whether the user or the file itself has said what the encoding is.
    encoding_known: bool = False

    @classmethod
    def open(cls, path: str | PathLike[str], request: Request) -> "Source":
        """Read and unpack a file, or standard input for "-"."""
        source = cls("standard input" if path == "-" else printable(os.fspath(path)), b"", request)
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
        """Replace `data` by the rest of a binary or a text file, and stop at the limit."""
        content, most = io.BytesIO(), limits.MAX_UNPACKED_BYTES
        while chunk := file.read(_CHUNK):
            content.write(chunk.encode() if isinstance(chunk, str) else chunk)
            if content.tell() > most:
                raise self.error(f"it is larger than the limit of {most >> 20} MiB, once unpacked")
        self.data = content.getvalue()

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
        for magic, what in _CONTAINERS.items():
            if re.match(magic, self.data, re.DOTALL):
                raise self.error(f"this is {what}")

    def make_text(self) -> None:
        """Turn `data` into UTF-8 with no byte-order mark, each line ended by a line feed."""
        marked = next((name for name, marks in _MARKS.items() if self.data.startswith(marks)), None)
        if encoding := marked or self.request.encoding or self._evident_encoding():
            self._transcode(encoding)
            self.encoding_known = True
        if not self.data.isascii():
            self.data = self.data.removeprefix(codecs.BOM_UTF8)
            self.data = self.data.replace(b"\n" + codecs.BOM_UTF8, b"\n")
        self.data = self.data.removesuffix(b"\x1a")  # DOS's end-of-file mark
        if b"\r" in self.data:
            if self.data.count(b"\r\r\n") == self.data.count(b"\n"):  # converted twice
                self.data = self.data.replace(b"\r\r\n", b"\n")
            self.data = self.data.replace(b"\r\n", b"\n")
            self.data = self.data.replace(b"\r", b"\n")
        self.check_limit(self.data.count(b"\n"), limits.MAX_LINES, "lines")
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
        try:
            if codecs.lookup(encoding).name not in ("utf-8", "utf-8-sig"):
                self._fill(io.TextIOWrapper(io.BytesIO(self.data), encoding, newline=""))
        except InputError:
            raise
        except UnicodeError:
            name = printable(encoding)
            raise self.error(f"it is cut short or is not {name} text: see --encoding") from None
        except (LookupError, ValueError):
            advice = "give --encoding a name such as cp1252"
            raise self.error(f"the encoding {quote(encoding)} is unknown: {advice}") from None

    def blocks(self, line: int = 1) -> Iterator[tuple[int, bytes]]:
        """The whole lines from `line` on in small pieces, each with its first line's number."""
        start = self.offset_of(line) if line > 1 else 0
        while start < len(self.data):
            end = self.data.rfind(b"\n", start, start + _BLOCK) + 1
            end = end or self.data.find(b"\n", start, start + limits.MAX_LINE_BYTES + 1) + 1
            if not end:
                most = limits.MAX_LINE_BYTES // 2**20
                raise self.error(f"the line is longer than the limit of {most} MiB", line)
            block = self.data[start:end]
            yield line, block
            line, start = line + block.count(b"\n"), end

    def lines(self, line: int = 1, fast: FastPath | None = None) -> Iterator[tuple[int, str]]:
        """The numbered lines from `line` on, without the blocks that the `fast` path takes.

        Bytes that are not UTF-8 become lone surrogates.
        """
        for first, block in self.blocks(line):
            if not (fast and fast(first, block)):
                yield from enumerate(block[:-1].decode(errors="surrogateescape").split("\n"), first)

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

    def expected(self, what: str, found: str | bytes, line: int | None) -> InputError:
        return self.error(f"expected {what}, found {quote(found)}", line)

    def several_graphs(self, line: int | None) -> InputError:
        return self.error("the file holds several graphs: put each in a file of its own", line)

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def check_limit(self, count: int, most: int, what: str, line: int | None = None) -> None:
        if count > most:
            raise self.error(f"it has more than the limit of {most:,} {what}", line)

    def check_size(self, vertices: int, edges: int = 0, line: int | None = None) -> None:
        """Refuse a graph beyond the limits. Readers call this before they allocate."""
        if excess := limits.excess(vertices, edges):
            raise self.error(excess, line)

    def check_items(self, count: int) -> None:
        """Refuse more vertices and edges than a reader can hold as Python objects."""
        self.check_limit(count, limits.MAX_NETWORKX_ITEMS, _ITEMS)

    def check_depth(self, depth: int, line: int | None = None) -> None:
        self.check_limit(depth, limits.MAX_NESTING, "levels of nesting", line)

    def check_text(self, label: str, line: int | None) -> None:
        """Refuse a label with bytes that are no text."""
        if _NOT_TEXT.search(label):
            raw = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", label[:99])
            shown = quote(raw.encode(errors="surrogateescape"))
            advice = "correct it, or name the file's encoding, as in --encoding cp1252"
            raise self.error(f"{shown} is not UTF-8 text: {advice}", line)


def quote(text: object) -> str:
    """A piece of a file for a message: shortened, in quotes, and unable to steer a terminal."""
    if isinstance(text, bytes):
        text = text[: 8 * _LONGEST_QUOTE].decode(errors="backslashreplace")
    whole = str(text).strip()
    return f"'{printable(whole[:_LONGEST_QUOTE])}{'...' if len(whole) > _LONGEST_QUOTE else ''}'"


def _is_in(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
