"""The model of a run: the user's files or the stock one, and the copies that MiniZinc gets.

Copies serve three ends. The portable runtime sees only what it is handed, an edit during a run
changes nothing, and the solve item can be taken over without touching the modeller's file.
"""

import codecs
import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from pathlib import Path

from ...errors import InputError
from ...graph.graph import Graph
from ...options import Options
from ...result import SENSES
from .data import Interface
from .names.supply import supply
from .source import Edit, Item, Token, apply, items

STOCK_NAME = "stable_set.mzn"
#: The file with what the model uses of the graph's labels, neighbours and attributes.
GRAPH_NAME = "mzn_sdp_graph.mzn"
_STOCK_SOLVE = "da1e9d39e4bbdf1e"
#: The functions whose results depend on what flattening knows of a number.
BOUNDS = {"lb", "ub", "lb_array", "ub_array", "has_bounds"}
#: The functions that MiniZinc computes in floating point: always, and when they are given floats.
_ON_FLOATS = {"sqrt", "exp", "ln", "log", "log2", "log10"} | {
    a + name + h for name in ("sin", "cos", "tan") for a in ("", "a") for h in ("", "h")
}
_ON_NUMBERS = {"pow", "product", "lin_exp"}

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
        _STOCK_SOLVE,
    }
)


@cache
def models_folder() -> Path:
    """Inside the package in a wheel, at the top of a checkout."""
    package = Path(__file__).resolve().parents[2]
    packaged = package / "models"
    return packaged if packaged.is_dir() else package.parent.parent / "models"


def is_stock(options: Options) -> bool:
    """Whether the options name no model and no data, and nobody has edited the stock model."""
    if _names_model(options) or options.data or options.define:
        return False
    return _has_stock_items(_read(models_folder() / STOCK_NAME))


def _names_model(options: Options) -> bool:
    return options.model is not None or options.model_text is not None


@lru_cache(maxsize=1)
def _has_stock_items(text: str) -> bool:
    return {item.digest for item in items(text)} == STOCK_ITEMS


@dataclass
class File:
    #: As the user would name it.
    path: Path
    #: Of the copy, relative to the folder of a run or an export.
    name: str
    text: str
    items: list[Item] = field(default_factory=list)
    #: Point its includes at the other copies, and take out a solve item that is replaced.
    relinks: list[Edit] = field(default_factory=list)
    replaced: Item | None = None

    @property
    def kept(self) -> list[Item]:
        return [item for item in self.items if item is not self.replaced]

    def place(self, token: Token) -> str:
        line = self.text.count("\n", 0, token.start) + 1
        return f"{self.path}:{line}"


class Model:
    """Reads the model, all that it includes and its data, once."""

    def __init__(
        self, options: Options, fixed: Mapping[int, bool] | None = None, graph: Graph | None = None
    ) -> None:
        self.files: list[File] = []
        self.data: list[File] = []
        if options.model is not None and Path(options.model).suffix in (".dzn", ".json"):
            raise InputError(f"{options.model} is a data file: give it with --data")
        text = options.model_text
        path = Path(
            options.model or (models_folder() / STOCK_NAME if text is None else "model_text")
        )
        self.entry = self._add(path, keep_name=True, text=text)
        self._replace_solve_item()
        self.items = [item for file in self.files for item in file.kept]
        digests = {item.digest for item in self.items}
        #: Whether the stock objective or edge constraints may be gone. Additions cannot undo them.
        self.edited = not digests >= STOCK_ITEMS - {_STOCK_SOLVE}
        self.own_search = self.edited or _STOCK_SOLVE not in digests
        #: The solve item's keyword, unless it ends in `maximize objective`.
        self.sense = next((_sense(item) for item in self.items if item.kind == "solve"), None)
        self.custom = _names_model(options) or digests != STOCK_ITEMS
        if fixed and self.custom:
            self._fix(fixed)
        self.declared = {name.text for item in self.items if (name := item.declared())}
        if (options.data or options.define) and not self.custom:
            flag = "--data" if options.data else "-D"
            raise InputError(
                f"the stock model has no parameters for {flag} to set: "
                "name the model that reads the data with --model"
            )
        for path in map(Path, options.data):
            self._add_data(path)
        for text in options.define:
            origin, suffix = ("data", ".json") if text.lstrip()[:1] == "{" else ("-D", ".dzn")
            self.data.append(
                File(Path(origin), self._free_name("data", "defined", suffix, True), text)
            )
        self.supplied = supply(self.items, self.data, graph if self.custom else None)
        self.names, self.graph_text = self.supplied.names, self.supplied.text

    def _replace_solve_item(self) -> None:
        """Take the stock model's solve item out if there is another."""
        found = [(file, item) for file in self.files for item in file.items if item.kind == "solve"]
        for file, item in reversed(found) if len(found) > 1 else ():
            included = file.path.name == STOCK_NAME and file is not self.entry
            if included or item.digest == _STOCK_SOLVE:
                start, end = item.tokens[0].start, item.tokens[-1].end
                lines = "\n" * file.text.count("\n", start, end)
                file.relinks.append(Edit(start, end, f"constraint true{lines}"))
                file.replaced = item
                return

    @property
    def solve_items(self) -> list[tuple[File, Item]]:
        return [(file, item) for file in self.files for item in file.kept if item.kind == "solve"]

    @property
    def solve_place(self) -> str:
        file, item = self.solve_items[0]
        return file.place(item.tokens[0])

    @property
    def objective_reads_weights(self) -> bool:
        """Whether the weights may enter the objective, directly or through other items."""
        items = self._own_items_with("weight", "objective")
        return any(
            item.kind != "output" and _objective_words(item) & {"weight", "objective"}
            for item in items
        )

    @property
    def reads_weights(self) -> bool:
        """Whether rounding the weights could change what the modeller's items or data mean."""
        items = self._own_items_with("weight", "objective")
        return any(item.kind not in ("solve", "output") for item in items)

    def calls(self, functions: set[str]) -> bool:
        """Whether the model calls one of these."""
        pairs = (pair for item in self.items for pair in pairwise(item.tokens))
        return any(name.text in functions and after.text == "(" for name, after in pairs)

    @property
    def may_round(self) -> bool:
        """Whether the model may compute a float in a way that decimals.mzn cannot replace."""
        words = {word for item in self.items for word in item.words}
        floats = any(re.fullmatch(r"float|int2float|/|\d+[.eE].+", word) for word in words)
        return self.calls(_ON_FLOATS) or (floats and ("^" in words or self.calls(_ON_NUMBERS)))

    @cached_property
    def interface(self) -> Interface:
        all_edges = self.edited or any(self._own_items_with("edge_cliques"))
        assigned = any(item.tokens[0].text.strip("'") == "x" for item in self._own_items_with("x"))
        in_json = any(re.search(r'"x"\s*:', file.text) for file in self.data)
        reflects = self.calls(BOUNDS | {"dom", "dom_array", "dom_size", "is_fixed"})
        x_as_data = not (self.edited or assigned or in_json or reflects)
        return Interface(self.declared, all_edges, x_as_data)

    def _own_items_with(self, *names: str) -> Iterator[Item]:
        """The items that mention one of these, in the data too, apart from the stock items."""
        mention = re.compile(rf"\b({'|'.join(names)})\b")
        data = [f for f in self.data if f.name.endswith(".dzn") and mention.search(f.text)]
        for item in [*self.items, *(item for file in data for item in items(file.text))]:
            if item.digest not in STOCK_ITEMS and not item.words.isdisjoint(names):
                yield item

    def declarations(self) -> Iterator[tuple[File, Item, set[str]]]:
        """Each top-level declaration, with the words of its type and of the aliases in that."""
        aliases = {
            i.tokens[1].text: i.words for i in self.items if i.kind == "type" and i.tokens[1:]
        }
        for file in self.files:
            for item in file.items:
                if name := item.declared():
                    kind = {token.text for token in item.tokens if token.start < name.start}
                    for _ in aliases:
                        kind = kind.union(*(aliases[word] for word in kind & aliases.keys()))
                    yield file, item, kind

    def digests(self) -> tuple[str, str]:
        """Of the modeller's items and of their data, without file names, order or comments."""
        own = [i.digest for i in self.items if i.kind != "include" and i.digest not in STOCK_ITEMS]
        return _digest([*own, str(self.edited)]), _digest(self.supplied.fingerprint())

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
        texts |= self.supplied.copies
        texts |= {GRAPH_NAME: self.graph_text} if self.graph_text else {}
        return texts | {"subproblem.mzn": _read(models_folder() / "subproblem.mzn")}

    def _fix(self, fixed: Mapping[int, bool]) -> None:
        """Add a constraint to the entry's first line, so that all others keep their numbers."""
        rule = ", ".join(f"{'' if value else 'not '}x[{v + 1}]" for v, value in fixed.items())
        self.entry.relinks.append(Edit(0, 0, f"constraint forall([{rule}]); "))

    def _add(self, path: Path, keep_name: bool, text: str | None = None) -> File:
        for file in self.files:
            if _same(path, file.path):
                return file
        text = _read(path) if text is None else text
        file = File(path, self._free_name("model", path.stem, ".mzn", keep_name), text)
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
            if os.path.isfile(path) and not _same(path, file.path):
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


def _digest(parts: list[str]) -> str:
    return hashlib.sha256("\0".join(sorted(parts)).encode(errors="surrogateescape")).hexdigest()


def _same(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)


def _objective_words(item: Item) -> set[str]:
    """The item's words, without the annotations if it is a solve item."""
    goals = [t.start for t in item.outer if item.kind == "solve" and t.text in SENSES]
    return {token.text.strip("'") for token in item.tokens if token.start >= max(goals, default=0)}


def _sense(solve: Item) -> str | None:
    words = [token.text for token in solve.tokens if token.text not in "()"]
    if words[-2:] == ["maximize", "objective"]:
        return None
    return next((token.text for token in solve.outer if token.text in SENSES), None)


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
