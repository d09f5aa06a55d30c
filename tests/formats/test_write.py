import os
import stat
import subprocess
import sys
from fractions import Fraction

import pytest

from mzn_sdp import InputError
from mzn_sdp.formats.write import check_writable, dimacs_text, indicator_text, write_atomically
from mzn_sdp.graph.graph import Graph


def test_dimacs_text_numbers_the_vertices_and_keeps_weights_exact(files):
    weights = [Fraction(-1, 8), 10**30, Fraction(1, 10**40), Fraction(1125, 1000)]
    text = dimacs_text(Graph.build("abcd", [(3, 0)], weights), "two\nlines")
    assert text.startswith("c two\nc lines\np edge 4 1\nn 1 -0.125\n")
    assert files.read(text) == (dict(enumerate(weights, 1)), {frozenset((1, 4))}, [])
    assert dimacs_text(Graph.build("ab", [(0, 1)])) == "p edge 2 1\ne 1 2\n"
    with pytest.raises(InputError, match="no exact decimal form"):
        dimacs_text(Graph.build("a", [], [Fraction(1, 3)]))


def test_indicator_text_follows_the_vertex_order():
    assert indicator_text(Graph.build(["z", 7, "a"], []), iter(["a", "z"])) == "1\n0\n1\n"


def test_a_file_keeps_its_mode_and_its_symlink(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to("real")
    write_atomically(link, "Zoë")
    assert link.is_symlink()
    assert (real.read_bytes(), stat.S_IMODE(real.stat().st_mode)) == ("Zoë".encode(), 0o640)
    assert sorted(os.listdir(tmp_path)) == ["link", "real"]


def test_a_new_file_gets_the_usual_mode_and_may_have_the_longest_name(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / ("n" * 255), b"\xff")
    assert (tmp_path / ("n" * 255)).stat().st_mode == (tmp_path / "usual").stat().st_mode


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(tmp_path / "out", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_pipe_is_written_to_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    check_writable(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "text")
    assert os.read(reader, 9) == b"text"
    os.close(reader)
    assert pipe.is_fifo()


def test_standard_output_keeps_what_was_written_before(tmp_path):
    script = (
        "from mzn_sdp.formats.write import *; print('a');"
        "check_writable('/dev/stdout'); write_atomically('/dev/stdout', 'b')"
    )
    with open(tmp_path / "log", "w") as log:
        subprocess.run([sys.executable, "-c", script], stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "a\nb"


@pytest.mark.parametrize("action", [check_writable, lambda path: write_atomically(path, "")])
@pytest.mark.parametrize(
    ("name", "message"), [("no/out", "folder does not exist"), ("", "is a folder")]
)
def test_places_that_cannot_be_written(tmp_path, action, name, message):
    with pytest.raises(InputError, match=message):
        action(tmp_path / name)


def test_checking_changes_nothing(tmp_path):
    check_writable(tmp_path / "out")
    assert not os.listdir(tmp_path)
