import os
import subprocess
import sys

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile the kernels and install the portable runtime once, so that no time limit pays."""
    if "PYTEST_XDIST_WORKER" in os.environ or session.config.option.collectonly:
        return
    from mzn_sdp.cp.backend import Backend
    from mzn_sdp.options import Options
    from mzn_sdp.pipeline import compile_kernels
    from mzn_sdp.run.clock import Clock

    # The kernels for rows compile on another core meanwhile.
    rows = "from mzn_sdp.methods import warm_up; warm_up._row_kernels()"
    with subprocess.Popen([sys.executable, "-c", rows]):
        Backend(Options(runtime="portable"), Clock(), print).close()
        compile_kernels()
