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


@pytest.fixture
def kernels_only(monkeypatch):
    """A small graph takes the way of a large one."""
    monkeypatch.setattr("mzn_sdp.methods.techniques.reductions.SMALL", -1)
    monkeypatch.setattr("mzn_sdp.methods.solve.SMALL", -1)


@pytest.fixture(params=["small search", "kernels"])
def either_search(request):
    if request.param == "kernels":
        request.getfixturevalue("kernels_only")
