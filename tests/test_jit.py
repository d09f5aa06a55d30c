import os
import subprocess
import sys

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
