import json

import pytest
from comparing import made_identity, made_row, stored

from mzn_sdp.compare.store import Store
from mzn_sdp.errors import InputError
from mzn_sdp.sdp.root_cache import RootCache

ROWS = [made_row(made_identity(seed=seed)) for seed in range(3)]


def fill(folder, rows):
    with Store(folder, print) as store:
        for row in rows:
            store.add(row)
    return (folder / "results.jsonl").read_bytes()


@pytest.mark.parametrize("lost", [2, 40, 700])
@pytest.mark.parametrize("padding", [b"", b"\0\0\0", b"\n"])
def test_a_torn_last_line_is_set_aside_and_its_run_is_stored_once(tmp_path, lost, padding):
    content = fill(tmp_path, ROWS)
    (tmp_path / "results.jsonl").write_bytes(content[:-lost] + padding)
    notices = []
    with Store(tmp_path, notices.append) as store:
        assert list(store.rows) == [row.run.key for row in ROWS[:2]]
        store.add(ROWS[2])
    assert (tmp_path / "results.jsonl").read_bytes() == content
    assert "1 unfinished line" in notices[0]
    assert (tmp_path / "damaged-lines.txt").read_bytes().startswith(b'{"format_version"')


def test_a_last_row_that_lacks_only_its_line_end_is_kept(tmp_path):
    (tmp_path / "results.jsonl").write_bytes(fill(tmp_path, ROWS[:2])[:-1])
    fill(tmp_path, ROWS[2:])
    assert stored(tmp_path) == [row.data for row in ROWS]


def test_a_damaged_line_costs_none_of_the_rows_after_it(tmp_path):
    lines = fill(tmp_path, ROWS).splitlines(keepends=True)
    (tmp_path / "results.jsonl").write_bytes(lines[0] + b"\xff{oops\n" + lines[2])
    fill(tmp_path, [])
    assert stored(tmp_path) == [ROWS[0].data, ROWS[2].data]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ('{"name": "some other tool"}\n', "line 1, is not a run"),
        ("my notes\n", "line 1, is not a run"),
        ("[1]\n", "line 1, is not a run"),
        (json.dumps({"run": {"format_version": 2}}) + "\n{torn", "upgrade mzn-sdp"),
    ],
)
def test_a_foreign_or_newer_file_is_refused_and_left_alone(tmp_path, content, reason):
    (tmp_path / "results.jsonl").write_text(content)
    with pytest.raises(InputError, match=reason):
        fill(tmp_path, [])
    assert (tmp_path / "results.jsonl").read_text() == content


def test_a_folder_takes_one_command_at_a_time(tmp_path):
    with Store(tmp_path, print), pytest.raises(InputError, match="another comparison"):
        fill(tmp_path, [])
    assert fill(tmp_path, ROWS)


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"):
        fill(tmp_path / "file", [])


def test_a_row_from_before_an_option_existed_still_counts():
    earlier = made_identity()
    del earlier.options["free_search"]
    assert earlier.key == made_identity().key
    assert earlier.key != made_identity(options={"free_search": True}).key


def test_a_start_is_shared_by_the_solvers_unless_it_is_damaged(tmp_path):
    notices, start = [], RootCache().to_bytes()
    with Store(tmp_path, notices.append) as store:
        store.keep_start(made_identity(), start)
        assert store.start(made_identity(solver="chuffed")) == start
        assert store.start(made_identity(seed=1)) is None
        store.keep_start(made_identity(), start[:-5])
        assert store.start(made_identity()) is None
    assert len(notices) == 1
