import pytest
from graph_files import Files

from mzn_sdp.formats.shared import source


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(params=[8, 64, 2**17], ids=["line", "lines", "file"])
def _any_block_size(request, monkeypatch):
    """Small blocks send the lines of a small file down the fast path, as in a big one."""
    monkeypatch.setattr(source, "_BLOCK", request.param)
