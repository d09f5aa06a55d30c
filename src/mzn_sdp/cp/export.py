"""Writing jobs to a folder in which plain `minizinc` and the IDE can run them."""

import hashlib
import json
import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

from ..errors import InputError
from .backend import Backend
from .job import Job
from .model.data import job_data, render
from .model.files import GRAPH_NAME
from .runtime.route import as_words

#: Lists what an export wrote, so that the next one can tell those files from the user's.
MANIFEST = ".mzn-sdp-export.json"


def write_jobs(
    folder: str | os.PathLike[str], jobs: Mapping[str, Job], backend: Backend
) -> list[str]:
    """Write the model, its data and NAME.dzn for each job. Returns the command that runs each.

    An earlier export's files are replaced or removed, unless they have been changed since.
    """
    launcher, options = backend.launcher, backend.launcher.options
    model, route, prepared = launcher.model, launcher.route, launcher.prepared
    texts = model.copies() | route.library.files
    # A model with decimals runs in its exact form, which includes no source.
    exact = model.entry.name not in prepared.texts
    texts |= prepared.texts if exact or backend.goal else {}
    if backend.goal:  # A job's cap is on the objective, which only the prepared model names.
        texts["run.mzn"] = prepared.main()
    else:
        entry = prepared.name if exact else model.entry.name
        graph = GRAPH_NAME if model.graph_text and not exact else None
        texts["run.mzn"] = render("export.mzn", entry=entry, exact=exact, graph=graph)
    solver = str(route.solver.file or options.solver)
    flags = as_words(route.library.settings | route.solver.settings(options, options.threads or 1))
    flags += launcher.own_flags
    commands = []
    for name, job in jobs.items():
        file = re.sub(r"[^\w.-]|^[.-]", "_", name.removesuffix(".dzn")) + ".dzn"
        if file in texts:
            raise InputError(f"two jobs would both be written to {file}")
        texts[file] = job_data(job, prepared.interface, goal=backend.goal)
        commands.append(
            shlex.join(["minizinc", "--solver", solver, *flags, "run.mzn", file, *prepared.data])
        )
    try:
        _write(Path(folder), {name: text.encode() for name, text in texts.items()})
    except OSError as error:
        raise InputError(f"cannot write to {error.filename or folder}: {error.strerror}") from None
    return commands


def _write(folder: Path, contents: dict[str, bytes]) -> None:
    ours = _untouched(folder)
    for name, content in contents.items():
        path = folder / name
        if path.parent != folder and path.parent.exists() and not path.parent.is_dir():
            path = path.parent
        if os.path.lexists(path) and name not in ours:
            if path.is_file() and path.read_bytes() == content:
                continue
            raise InputError(
                f"{path} exists and is not as an export left it: "
                "move it away, or export to another folder"
            )
        ours.setdefault(name, "")
    folder.mkdir(parents=True, exist_ok=True)
    written = {}
    try:
        for name in list(ours):
            path = folder / name
            if name in contents:
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(contents[name])
                written[name] = _digest(contents[name])
            else:
                path.unlink()
            del ours[name]
    finally:
        manifest = {"format_version": 1, "files": ours | written}
        (folder / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")


def _untouched(folder: Path) -> dict[str, str]:
    """The files of an earlier export that are still as it wrote them, with their digests."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    return {
        name: digest
        for name, digest in listed.items()
        if re.fullmatch(r"((model|data|library-\w+)/)?[\w.-]+", name)
        and (folder / name).is_file()
        and not (folder / name).is_symlink()
        and _digest((folder / name).read_bytes()) == digest
    }


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
