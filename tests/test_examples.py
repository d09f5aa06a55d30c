"""Every example in the README and the docs runs. docs/architecture.md says how to exempt one."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import groupby, takewhile

import pytest
from commandline import command
from reference import ROOT

BLOCK = re.compile(
    r"(<!-- not run: [^\n]+ -->\n+)?^( *)```(\w[\w-]*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL
)
LANGUAGES = ("sh", "bash", "shell", "python", "minizinc")
#: A line of the shell that only calls the program, and so needs no process of its own.
PLAIN_CALL = re.compile(r"mzn-sdp [^|<>$;&*#`]*")
#: These try each solver and write no file. tests/cli has the first, and one page has the second.
SETUP, SOLVERS = "mzn-sdp setup", "mzn-sdp solvers"


def examples(text):
    text = text.partition("\n<!-- not run from here on: ")[0]
    return [
        (language, re.sub(f"(?m)^{indent}", "", code))
        for exempt, indent, language, code in BLOCK.findall(text)
        if language in LANGUAGES and not exempt
    ]


PAGES = {
    path.name: found
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if (found := examples(path.read_text("utf-8")))
}
LISTS_SOLVERS = next(name for name in PAGES if any(SOLVERS in code for _, code in PAGES[name]))


def shortened(words):
    """The arguments with less time than the docs give, and a comparison with only one graph."""
    if words[0] == "compare":
        graphs = list(takewhile(lambda word: word[0] != "-", words[1:]))
        assert all(map(os.path.exists, graphs))
        return ["compare", *words[len(graphs) :], "--time-limit", "0.3"]
    return [*words, "--time-limit", "0.5"] if "--checkpoint" in words else words


def run_shell(code, skipped):
    """Run a block: its plain calls in this process, and the lines between them in bash."""
    lines = code.replace("\\\n", " ").splitlines()
    for plain, group in groupby(lines, lambda line: bool(PLAIN_CALL.fullmatch(line))):
        if plain:
            for line in (line for line in group if line not in skipped):
                ran = command(*shortened(shlex.split(line)[1:]))
                assert ran.status == 0, line + ran.err
        else:
            words = ["bash", "-e", "-o", "pipefail", "-c", "\n".join(group)]
            ran = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
            assert ran.returncode == 0, code + ran.stderr


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """A folder that looks like a checkout after the README's installation."""
    for name in ("instances", "models"):
        shutil.copytree(ROOT / name, tmp_path / name)
    programs, python = tmp_path / ".venv" / "bin", shlex.quote(sys.executable)
    programs.mkdir(parents=True)
    scripts = {"mzn-sdp": f'exec {python} -m mzn_sdp "$@"', "python": f'exec {python} "$@"'}
    for name, text in (scripts | {"activate": ""}).items():
        (programs / name).write_text(f"#!/bin/sh\n{text}\n")
        (programs / name).chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")
    return tmp_path


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run(environment, page):
    names = {}
    for at, (language, code) in enumerate(PAGES[page]):
        if language == "python":
            exec(code, names)
        elif language != "minizinc":
            run_shell(code, skipped={SETUP} if page == LISTS_SOLVERS else {SETUP, SOLVERS})
        elif named := re.match(r"% (\w+\.mzn)\n", code):
            (environment / named[1]).write_text(code)
            assert any(named[1] in later for _, later in PAGES[page][at + 1 :]), code
        else:
            include = "" if "stable_set.mzn" in code else 'include "stable_set.mzn";\n'
            (environment / "example.mzn").write_text(include + code)
            ran = command("instances/g50d010.col", "--model", "example.mzn", "--json")
            assert ran.status == 0, code + ran.err


def test_examples_are_found_unless_they_are_exempt():
    text = "```sh\na\n```\n<!-- not run: slow -->\n```sh\nb\n```\n```text\nc\n```\n"
    text += "  ```python\n  d\n  ```\n<!-- not run from here on: slow -->\n```sh\ne\n```\n"
    assert examples(text) == [("sh", "a\n"), ("python", "d\n")]
    assert {"README.md", "modelling.md"} <= PAGES.keys()
