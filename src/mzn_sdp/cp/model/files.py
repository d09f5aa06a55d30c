"""The model of a run: the user's files or the stock one, and the copies that MiniZinc gets.

Copies serve three ends. The portable runtime sees only what it is handed, an edit during a run
changes nothing, and the solve item can be taken over without touching the modeller's file.
"""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError
from ...options import Options
from .source import Edit, Item, Token, apply, items

STOCK_NAME = "stable_set.mzn"

#: `Item.digest` of each item of stable_set.mzn as released. Any other item is a modeller's.
STOCK_ITEMS = frozenset(
    {
        "b354220b5998c242",  # n
        "f7ab531eed925da2",  # Vertex
        "72fd50a01637c3c7",  # weight
        "5c75d6483963d1e7",  # edge_cliques
        "24d3b29d733f5986",  # search_order
        "648772f5bfb29d99",  # x
        "f561a2c52cf4d779",  # objective
        "0e840c3649a75cc9",  # the edge constraint
        "da1e9d39e4bbdf1e",  # the solve item
    }
)

#: Solve annotations that do not branch, and so cannot be part of a seq_search.
_NOT_A_SEARCH = re.compile(r"restart_|relax_and_|warm_start|on_restart|goal_hierarchy")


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

    def __init__(self, options: Options) -> None:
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
        """Whether rounding the weights could change what the modeller's items mean."""
        own = (item for item in self.items if item.digest not in STOCK_ITEMS)
        return any(
            item.words & {"weight", "objective"}
            for item in own
            if item.kind not in ("solve", "output")
        )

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

    def opened(self) -> tuple[dict[str, str], dict[str, object]]:
        """Copies with no solve item, and what a template needs to write another.

        The item's objective becomes `mzn_sdp_objective`, and each annotation gets a name.
        """
        if self._solve_item_is_garbled():
            # MiniZinc will name the line of the syntax error.
            return self.copies(), {
                "entry": self.entry.name,
                "searches": [],
                "other_annotations": [],
            }
        home, solve = self._solve_item()
        edits = [Edit(solve.tokens[0].start, solve.tokens[0].end, "")]
        searches: list[str] = []
        others: list[str] = []
        outer = solve.outer
        for token, following in zip(outer, [*outer[1:], outer[-1]], strict=True):
            separator = "; " if len(edits) > 1 else ""
            if token.text == "maximize":
                declaration = "any: mzn_sdp_objective :: add_to_output ="
                edits.append(Edit(token.start, token.end, separator + declaration))
                break
            if token.text == "::":
                name = f"mzn_sdp_annotation_{len(edits)}"
                (others if _NOT_A_SEARCH.match(following.text) else searches).append(name)
                edits.append(Edit(token.start, token.end, f"{separator}ann: {name} ="))
        texts = self.copies()
        for file in self.files:
            own = file.relinks + self._output_marks(file) + _search_on_integers(file)
            own += edits if file is home else []
            texts[file.name] = apply(file.text, own)
        return texts, {"entry": self.entry.name, "searches": searches, "other_annotations": others}

    def _solve_item_is_garbled(self) -> bool:
        """Whether a lost semicolon or bracket hides it, or hides the include that brings it."""
        if any(item.kind == "solve" for item in self.items):
            return False
        signs = {"solve", f'"{STOCK_NAME}"'}
        return any(item.words & signs for item in self.items if item.kind != "include")

    def _solve_item(self) -> tuple[File, Item]:
        found = [(file, item) for file in self.files for item in file.items if item.kind == "solve"]
        if not found or not any("x" in item.words for item in self.items):
            missing = "the variables x" if found else "a solve item"
            raise InputError(
                f"{self.entry.path} lacks {missing}: "
                f'start it with the line include "{STOCK_NAME}"; or edit a copy of that file'
            )
        found.sort(key=lambda pair: pair[1].digest in STOCK_ITEMS)
        file, item = found[0]
        place = file.place(item.tokens[0])
        if len(found) > 1:
            raise InputError(
                f"{place}: a second solve item: remove it, "
                f"or edit a copy of {STOCK_NAME} instead of including it"
            )
        if "maximize" not in item.words:
            raise InputError(
                f"{place}: the objective is no longer the set's weight: "
                "the solve item must end in `maximize objective`"
            )
        return file, item

    def _output_marks(self, file: File) -> list[Edit]:
        """Transcript all of the modeller's variables, unless they have picked some themselves."""
        picked = any("add_to_output" in item.words for item in self.items)
        marks = []
        for item in file.items:
            name = item.declared()
            if name is None or name.text in ("x", "objective"):
                continue
            said = {token.text for token in item.outer}
            wanted = "output" in said or (not picked and item.declares_variable())
            if wanted and not said & {"add_to_output", "no_output"}:
                marks.append(Edit(name.end, name.end, " :: add_to_output"))
        return marks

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


def _search_on_integers(file: File) -> list[Edit]:
    """The portable Chuffed crashes on a bool_search with a fixed variable. This is its equal."""
    tokens = (token for item in file.items for token in item.tokens)
    return [Edit(t.start, t.end, "int_search") for t in tokens if t.text == "bool_search"]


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
