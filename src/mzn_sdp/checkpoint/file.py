"""A checkpoint on disk: one JSON object, with a format version and a checksum."""

import hashlib
import json
import os
import re
import stat
import zlib
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..formats.write import write_atomically
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.selection import Selection
from ..problem.task import Task
from .state import Json, SavedProof, numbers, numbers_or_none, read_proof

_FORMAT, FORMAT_VERSION = "mzn-sdp checkpoint", 1

#: The parts of a problem, and how to say that a checkpoint's differs.
_DIFFERENCES = {
    "graph": "another graph, or other weights",
    "clique": "the other problem: it and this run differ in --clique",
    "include": "other vertices in --include",
    "exclude": "other vertices in --exclude",
    "model": "another model",
    "data": "other data for the model",
    "minizinc_flags": "other --minizinc-flags",
}


class Saved(NamedTuple):
    """What an earlier run has left."""

    best: Ints | None
    #: Vertices that are in no set heavier than `best`.
    ruled_out: Ints
    proof: SavedProof | None


def identity(task: Task, graph: Graph, selection: Selection) -> Json:
    """Collect all that the optimum depends on. `graph` is as given."""
    model = data = flags = None
    if task.solver and task.custom:
        model, data = task.solver.backend.launcher.model.digests()
        flags = task.options.minizinc_flags
        if re.search(r"/|\.(mzn|dzn|json|mpc)\b", flags):
            raise InputError(
                "a checkpoint cannot tell if the files in --minizinc-flags change: "
                "include them by their path in the model, and give data with --data or -D"
            )
    return {
        "graph": graph.info().sha256,
        "clique": bool(task.options.clique),
        "include": selection.included.tolist(),
        "exclude": selection.excluded.tolist(),
        "model": model,
        "data": data,
        "minizinc_flags": flags,
    }


def write(path: str, parts: Json) -> None:
    content = _canonical(parts)
    head = {"format": _FORMAT, "format_version": FORMAT_VERSION, "sha256": _checksum(content)}
    write_atomically(path, f'{json.dumps(head)[:-1]}, "content": {content}}}\n')


def read(path: str, problem: Json, n: int) -> Saved | None:
    """None if there is no file yet. Raises InputError for one that this run must not touch."""
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise refusal(path, "is not a regular file")
        with open(path, "rb") as file:
            text = file.read()
    except FileNotFoundError:
        return None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    content = _content(path, text)
    try:
        for part, words in _DIFFERENCES.items():
            if content["problem"][part] != problem[part]:
                raise refusal(path, f"is for {words}")
        proof = None if content["proof"] is None else read_proof(content["proof"], n)
        return Saved(numbers_or_none(content["best"], n), numbers(content["ruled_out"], n), proof)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, zlib.error) as error:
        raise refusal(path, f"is damaged ({error!r})") from None


def refusal(path: str, cause: str) -> InputError:
    return InputError(
        f"the checkpoint {path} {cause}. It is left as it is: name another file, "
        "or remove it to start afresh"
    )


def _content(path: str, text: bytes) -> Any:
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError):
        if not text or _FORMAT.encode() in text[:100]:
            raise refusal(path, f"is damaged: it is {'not whole' if text else 'empty'}") from None
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
        raise refusal(path, "is damaged, or is no checkpoint of mzn-sdp")
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise refusal(
            path, f"has format version {version!r}, and this release reads up to {FORMAT_VERSION}"
        )
    if stored.get("sha256") != _checksum(_canonical(stored.get("content"))):
        raise refusal(path, "is damaged: its checksum does not match")
    return stored["content"]


def _canonical(content: Any) -> str:
    return json.dumps(content, sort_keys=True, separators=(",", ":"), default=np.ndarray.tolist)


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
