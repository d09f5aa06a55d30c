import os
import shutil
import subprocess
import sys

import pytest
from reference import ROOT

KERNEL = """
from mzn_sdp.jit import kernel
{imports}

@kernel
def {name}():
    return {value}
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Has the kernels outer, middle and inner, each of which calls the next."""
    package = tmp_path / "mzn_sdp"
    shutil.copytree(ROOT / "src" / "mzn_sdp" / "jit", package / "jit")
    shutil.copy(ROOT / "src" / "mzn_sdp" / "errors.py", package)
    (package / "__init__.py").touch()
    for name, callee in (("outer", "middle"), ("middle", "inner")):
        imports = f"from mzn_sdp.{callee} import {callee}"
        text = KERNEL.format(imports=imports, name=name, value=f"{callee}()")
        (package / f"{name}.py").write_text(text)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    return package


def inner(value):
    return KERNEL.format(imports="", name="inner", value=value)


def outer(between="pass"):
    script = f"from mzn_sdp.outer import outer; {between}; print(outer())"
    return int(subprocess.check_output([sys.executable, "-c", script]))


@pytest.mark.parametrize("cache", ["folder", "__init__.py/no folder"])
def test_a_cached_kernel_is_dropped_when_one_that_it_calls_changes(package, monkeypatch, cache):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(package / cache))
    for value in (1, 22):
        (package / "inner.py").write_text(inner(value))
        assert outer() == value


def test_a_file_that_changes_after_its_import_does_not_inherit_the_old_code(package):
    path = package / "inner.py"
    path.write_text(inner(1))
    assert outer(f"import pathlib; pathlib.Path({str(path)!r}).write_text({inner(22)!r})") == 1
    assert outer() == 22


def test_other_compiled_code_in_the_process_does_not_enter_the_cache(package):
    (package / "view.py").write_text(
        "import numpy as np\nfrom mzn_sdp.jit import kernel\n"
        "def first(a): return a.view(np.uint8)[0]\nours, a = kernel(first), np.ones(1, np.int32)"
    )
    theirs = "import numba; numba.njit(error_model='numpy')(first)(a)"
    for before in (theirs, "pass"):
        script = f"from mzn_sdp.view import *; {before}; print(ours(a))"
        assert subprocess.check_output([sys.executable, "-c", script]) == b"1\n"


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
        ("part", lambda _: b""),
        ("part", zero_the_middle),
        ("o", lambda content: content.replace(b"\x7fELF", bytes(4))),
        ("o", zero_the_middle),
    ],
    ids=["empty", "torn", "empty part", "torn part", "wrong object", "torn object"],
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


def test_a_callee_with_an_object_file_of_its_own_is_linked_and_shared(package, tmp_path):
    (package / "inner.py").write_text(inner(7))
    assert outer("from mzn_sdp.jit import parts; parts._LARGE = 0") == 7
    assert sorted(path.name[:5] for path in tmp_path.rglob("*.o")) == ["inner", "middl", "outer"]
    script = "from mzn_sdp.inner import inner; print(inner())"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"7\n"
    assert len(list(tmp_path.rglob("*.o"))) == 3


def test_a_cached_kernel_is_dropped_when_a_number_that_it_imports_changes(package):
    imports = "from mzn_sdp.limits import LIMIT"
    (package / "inner.py").write_text(KERNEL.format(imports=imports, name="inner", value="LIMIT"))
    for value in (1, 22):
        (package / "limits.py").write_text(f"LIMIT = {value}")
        assert outer() == value
