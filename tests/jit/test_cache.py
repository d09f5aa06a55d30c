import os
import shutil
import subprocess
import sys

import pytest
from reference import ROOT

CALLER = """
from mzn_sdp.jit import kernel
from mzn_sdp.callee import inner

@kernel
def outer():
    return inner()
"""


def test_a_cached_kernel_is_dropped_when_one_that_it_calls_changes(tmp_path):
    package = tmp_path / "mzn_sdp"
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copytree(ROOT / "src" / "mzn_sdp" / "jit", package / "jit")
    (package / "caller.py").write_text(CALLER)
    for value in ("1", "22"):
        source = f"from mzn_sdp.jit import kernel\n@kernel\ndef inner():\n    return {value}\n"
        (package / "callee.py").write_text(source)
        command = [sys.executable, "-c", "from mzn_sdp.caller import outer; print(outer())"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        assert subprocess.check_output(command, env=environment, text=True).strip() == value


DOUBLE = """
import sys
from mzn_sdp.jit import kernel

@kernel
def add(x, y):
    return x + y

@kernel
def double(x):
    return add(x, x)

print(double(21), double(0.25), "numba" in sys.modules)
"""
COMPILED, LOADED = ["42", "0.5", "True"], ["42", "0.5", "False"]


@pytest.fixture
def run(tmp_path):
    script = tmp_path / "double.py"
    script.write_text(DOUBLE)
    folders = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "XDG_CACHE_HOME": str(tmp_path / "user")}
    command = [sys.executable, script]
    return lambda: subprocess.check_output(command, env=os.environ | folders, text=True).split()


def zero_the_middle(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("code", lambda _: b""),
        ("code", zero_the_middle),
        ("nbi", lambda _: b""),
        ("nbi", zero_the_middle),
        ("nbi", lambda content: content.replace(b".1.nbc", b".2.nbc")),
        ("nbc", lambda content: content.replace(b"\x7fELF", bytes(4))[:-1] + b"."),
        ("nbc", zero_the_middle),
    ],
    ids=["empty", "torn", "empty index", "torn index", "wrong index", "wrong part", "torn part"],
)
def test_a_damaged_cache_is_compiled_again(tmp_path, run, suffix, damage):
    assert run() == COMPILED
    paths = list(tmp_path.rglob(f"*.{suffix}"))
    assert paths
    for path in paths:
        path.write_bytes(damage(path.read_bytes()))
    if suffix != "code":  # Only a compilation reads the parts.
        for path in tmp_path.rglob("*.code"):
            path.unlink()
    assert run() == COMPILED
    assert run() == LOADED


def test_the_code_for_other_argument_types_is_not_run(tmp_path, run):
    run()
    first, second = tmp_path.rglob("*.code")
    first.write_bytes(second.read_bytes())
    assert run() == COMPILED


def test_the_users_cache_serves_if_the_first_folder_cannot_be_made(tmp_path, run):
    (tmp_path / "cache").touch()
    assert run() == COMPILED
    assert run() == LOADED
