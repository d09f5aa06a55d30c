import os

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

    compile_kernels(cores=2)
    Backend(Options(runtime="portable"), Clock(), print).close()
