import tempfile
from pathlib import Path

import pytest
from graph_files import Files

from mzn_sdp.formats.shared import source


@pytest.fixture
def files():
    """Not in `tmp_path`, which lists all earlier folders for each of these many tests."""
    with tempfile.TemporaryDirectory() as folder:
        yield Files(Path(folder))


@pytest.fixture(params=[16, 2**17], ids=["lines", "file"])
def _any_block_size(request, monkeypatch):
    """Small blocks send the lines of a small file down the fast path, as in a big one."""
    monkeypatch.setattr(source, "_BLOCK", request.param)
