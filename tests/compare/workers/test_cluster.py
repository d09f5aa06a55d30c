import subprocess

from backends import ONE_RUNTIME
from commandline import INSTANCES
from comparing import alive, cells, eventually, solving, stored
from dask_cluster import DaskCluster


def test_a_lost_worker_loses_no_run(tmp_path):
    home, out = tmp_path / "home", tmp_path / "home" / "out"
    (home / "parts").mkdir(parents=True)
    # Too hard for the model alone, so that a worker can be lost in the middle of a run.
    (home / "g.col").write_text((INSTANCES / "1tc.256.col").read_text())
    (home / "m.mzn").write_text('include "stable_set.mzn";\ninclude "parts/first.mzn";\n')
    (home / "parts" / "first.mzn").write_text("int: v;\nconstraint x[v];\n")
    (home / "v.dzn").write_text("v = 2;\n")
    with DaskCluster(tmp_path) as cluster:
        cluster.add_worker()
        cluster.add_worker()
        address, workers = cluster.address, cluster.workers
        client = cluster.start(
            "client",
            *("mzn_sdp", "compare", "g.col", "--model", "m.mzn", "--data", "v.dzn"),
            *("--method", "cp", "--seed", 1, "--time-limit", 2),
            *("--runtime", ONE_RUNTIME["runtime"]),
            *("--scheduler", address, "--output", "out"),
            cwd=home,
            stderr=subprocess.PIPE,
        )
        # The workers share no files with the client: these are gone before the first run.
        eventually(lambda: (out / "results.jsonl").exists() or not alive([client]))
        for name in ("g.col", "m.mzn", "parts/first.mzn", "v.dzn"):
            (home / name).unlink()

        def busy_worker():
            assert alive([client]), client.stderr.read()
            return next(filter(solving, workers), None)

        doomed = eventually(busy_worker)
        family = doomed.children(recursive=True)
        doomed.kill()
        _, errors = client.communicate(timeout=300)
        assert client.returncode == 0, errors
        assert alive(family) == []
        assert [worker.children() for worker in alive(workers)] == [[]]
    rows = stored(out)
    assert cells(rows) == [("g.col", "gecode", "cp", 1)]
    assert all(row["custom_model"] and row["error"] is None for row in rows)
    assert all(2 in row["vertices"] for row in rows if row["vertices"] is not None)
    assert list(tmp_path.glob("worker-*/mzn-sdp-*")) == []
