"""Every example in the README and the docs runs. docs/architecture.md says how to exempt one."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from commandline import command
from reference import ROOT

BLOCK = re.compile(
    r"(<!-- not run: [^\n]+ -->\n+)?^( *)```(\w[\w-]*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL
)
LANGUAGES = ("sh", "bash", "shell", "python", "minizinc")
#: A comparison's runs get less time than the docs give them, which spares the test a minute.
SHIM = """#!/bin/sh
if [ "$1" = compare ]; then set -- "$@" --time-limit 0.3; fi
exec {python} -m mzn_sdp "$@"
"""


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


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """A folder that looks like a checkout after the README's installation."""
    for name in ("instances", "models"):
        shutil.copytree(ROOT / name, tmp_path / name)
    programs, python = tmp_path / ".venv" / "bin", shlex.quote(sys.executable)
    programs.mkdir(parents=True)
    scripts = {"mzn-sdp": SHIM, "python": '#!/bin/sh\nexec {python} "$@"\n', "activate": ""}
    for name, text in scripts.items():
        (programs / name).write_text(text.format(python=python))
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
            words = ["bash", "-e", "-o", "pipefail", "-c", code]
            ran = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
            assert ran.returncode == 0, code + ran.stderr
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
