"""The model of a run: the user's files or the stock one, and the copies that MiniZinc gets.

Copies serve three ends. The portable runtime sees only what it is handed, an edit during a run
changes nothing, and the solve item can be taken over without touching the modeller's file.
"""

import codecs
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from ...options import Options
from .data import Interface
from .source import Edit, Item, Token, apply, items

STOCK_NAME = "stable_set.mzn"

#: `Item.digest` of each item of stable_set.mzn as released. Any other item is a modeller's.
STOCK_ITEMS = frozenset(
    {
        "b354220b5998c242",  # n
        "91dca9f72880bb9e",  # Vertex
        "72fd50a01637c3c7",  # weight
        "5c75d6483963d1e7",  # edge_cliques
        "24d3b29d733f5986",  # search_order
        "648772f5bfb29d99",  # x
        "aa80c27e909aed83",  # objective
        "cc3e006796219dde",  # the edge constraint
        "da1e9d39e4bbdf1e",  # the solve item
    }
)


def models_folder() -> Path:
    """Inside the package in a wheel, at the top of a checkout."""
    package = Path(__file__).resolve().parents[2]
    packaged = package / "models"
    return packaged if packaged.is_dir() else package.parent.parent / "models"


@dataclass
class File:
    #: As the user would name it.
    path: Path
    #: Of the copy, relative to the folder of a run or an export.
    name: str
    text: str
    items: list[Item] = field(default_factory=list)
    #: Point its includes at the other copies.
    relinks: list[Edit] = field(default_factory=list)

    def place(self, token: Token) -> str:
        line = self.text.count("\n", 0, token.start) + 1
        return f"{self.path}:{line}"


class Model:
    """Reads the model, all that it includes and its data, once."""

    def __init__(self, options: Options, fixed: Mapping[int, bool] | None = None) -> None:
        self.files: list[File] = []
        self.data: list[File] = []
        if options.model is not None and Path(options.model).suffix in (".dzn", ".json"):
            raise InputError(f"{options.model} is a data file: give it with --data")
        self.entry = self._add(Path(options.model or models_folder() / STOCK_NAME), keep_name=True)
        self.items = [item for file in self.files for item in file.items]
        digests = {item.digest for item in self.items}
        #: Whether the stock objective or edge constraints may be gone. Additions cannot undo them.
        self.edited = not digests >= STOCK_ITEMS
        self.custom = options.model is not None or digests != STOCK_ITEMS
        if fixed and self.custom:
            self._fix(fixed)
        self.declared = {name.text for item in self.items if (name := item.declared())}
        if options.data and not self.custom:
            raise InputError(
                "the stock model has no parameters for --data to set: "
                "name the model that reads the data with --model"
            )
        for path in map(Path, options.data):
            self._add_data(path)

    @property
    def reads_weights(self) -> bool:
        """Whether rounding the weights could change what the modeller's items or data mean."""
        items = self._own_items_with("weight", "objective")
        return any(item.kind not in ("solve", "output") for item in items)

    @cached_property
    def interface(self) -> Interface:
        all_edges = self.edited or any(self._own_items_with("edge_cliques"))
        assigned = any(item.tokens[0].text.strip("'") == "x" for item in self._own_items_with("x"))
        in_json = any(re.search(r'"x"\s*:', file.text) for file in self.data)
        return Interface(self.declared, all_edges, not (self.edited or assigned or in_json))

    def _own_items_with(self, *names: str) -> Iterator[Item]:
        """The items that mention one of these, in the data too, apart from the stock items."""
        mention = re.compile(rf"\b({'|'.join(names)})\b")
        data = [f for f in self.data if f.name.endswith(".dzn") and mention.search(f.text)]
        for item in [*self.items, *(item for file in data for item in items(file.text))]:
            if item.digest not in STOCK_ITEMS and not item.words.isdisjoint(names):
                yield item

    def original(self, filename: str) -> Path | None:
        """The file behind a copy that MiniZinc names in a message."""
        tail = "/".join(Path(filename).parts[-2:])
        return next((file.path for file in self.files + self.data if file.name == tail), None)

    def with_original_names(self, text: str) -> str:
        """Replace the names of copies in one of MiniZinc's messages."""
        copy = r"""(?:[^\s'"`(]*/)?(?:model|data)/[\w.-]+\.(?:mzn|dzn|json)"""
        return re.sub(copy, lambda match: str(self.original(match[0]) or match[0]), text)

    def copies(self) -> dict[str, str]:
        """The files as written, by the names of their copies."""
        texts = {file.name: apply(file.text, file.relinks) for file in self.files + self.data}
        return texts | {"subproblem.mzn": _read(models_folder() / "subproblem.mzn")}

    def _fix(self, fixed: Mapping[int, bool]) -> None:
        """Add a constraint to the entry's first line, so that all others keep their numbers."""
        rule = ", ".join(f"{'' if value else 'not '}x[{v + 1}]" for v, value in fixed.items())
        self.entry.relinks.append(Edit(0, 0, f"constraint forall([{rule}]); "))

    def _add(self, path: Path, keep_name: bool) -> File:
        for file in self.files:
            if path.exists() and path.samefile(file.path):
                return file
        file = File(path, self._free_name("model", path.stem, ".mzn", keep_name), _read(path))
        file.items = items(file.text)
        self.files.append(file)
        for item in file.items:
            if item.kind == "include" and len(item.tokens) > 1 and item.tokens[1].text[0] == '"':
                self._follow(file, item.tokens[1])
        return file

    def _follow(self, file: File, string: Token) -> None:
        written = string.text.strip('"').replace("\\\\", "\\")
        places = [file.path.parent / written, self.files[0].path.parent / written]
        if written == STOCK_NAME:
            places.append(models_folder() / STOCK_NAME)
        for path in places:
            # A knapsack.mzn that includes "knapsack.mzn" means the library's.
            if os.path.isfile(path) and not path.samefile(file.path):
                target = self._add(path, keep_name=written == path.name)
                file.relinks.append(Edit(string.start, string.end, f'"{Path(target.name).name}"'))
                return

    def _add_data(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if suffix not in (".dzn", ".json"):
            raise InputError(f"{path}: a data file must end in .dzn or .json")
        text = _read(path)
        if not any(path.samefile(file.path) for file in self.data):
            self.data.append(File(path, self._free_name("data", path.stem, suffix, True), text))

    def _free_name(self, folder: str, stem: str, suffix: str, keep: bool) -> str:
        """A name that is safe in an include item. A number keeps it apart from the library's."""
        stem = re.sub(r"[^A-Za-z0-9_.-]", "_", stem)
        used = {file.name.lower() for file in self.files + self.data}
        number = 0 if keep else 1
        while (name := f"{folder}/{f'{number}_' if number else ''}{stem}{suffix}").lower() in used:
            number += 1
        return name


def _read(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")
