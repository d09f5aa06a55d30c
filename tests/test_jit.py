import os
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
    (package / "jit.py").write_text((ROOT / "src" / "mzn_sdp" / "jit.py").read_text())
    (package / "caller.py").write_text(CALLER)
    for value in ("1", "22"):
        source = f"from mzn_sdp.jit import kernel\n@kernel\ndef inner():\n    return {value}\n"
        (package / "callee.py").write_text(source)
        command = [sys.executable, "-c", "from mzn_sdp.caller import outer; print(outer())"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        assert subprocess.check_output(command, env=environment, text=True).strip() == value


DOUBLE = """
from mzn_sdp.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), double(0.25), sum(double.stats.cache_hits.values()))
"""


def zero_the_middle(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda _: b""),
        ("nbi", zero_the_middle),
        ("nbi", lambda content: content.replace(b".1.nbc", b".2.nbc")),
        ("nbc", lambda _: b""),
        ("nbc", lambda content: content.replace(b"\x7fELF", bytes(4))[:-1] + b"."),
        ("nbc", zero_the_middle),
    ],
    ids=["empty index", "torn index", "wrong index", "empty code", "wrong code", "torn code"],
)
def test_a_damaged_cache_is_compiled_again(tmp_path, suffix, damage):
    script = tmp_path / "double.py"
    script.write_text(DOUBLE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        return subprocess.check_output([sys.executable, script], env=environment, text=True).split()

    assert run() == ["42", "0.5", "0"]
    paths = list(tmp_path.rglob(f"*.{suffix}"))
    assert paths
    for path in paths:
        path.write_bytes(damage(path.read_bytes()))
    assert run()[:2] == ["42", "0.5"]
    assert run() == ["42", "0.5", "2"]
