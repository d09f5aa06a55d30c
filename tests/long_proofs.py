"""What the tests of checkpoints and of clusters share."""

import itertools
import json

from reference import gnp_instance

from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.long import LongProof
from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock

#: The cover search needs about a second for it. Cliquer gives the same optimum.
DENSE, DENSE_OPTIMUM = gnp_instance(350, 0.35, seed=1, heaviest=30), 358
#: No row can state this.
UNREAD = "constraint (sum(x) - 3) div 2 != 0;"


def as_graph(instance):
    return Graph.build(range(1, instance.n + 1), instance.edges, instance.weight.tolist())


def dimacs(path, instance):
    lines = [f"p edge {instance.n} {len(instance.edges)}"]
    lines += [f"n {v} {weight}" for v, weight in enumerate(instance.weight.tolist(), 1)]
    path.write_text("\n".join([*lines, *(f"e {u + 1} {v + 1}" for u, v in instance.edges), ""]))
    return path


def content(path):
    return json.loads(path.read_text())["content"]


def a_slice(monkeypatch, graph, steps, work=None, **options):
    """A run that is interrupted after so many steps of its proofs, however long those take."""
    clock, taken, step = Clock(), itertools.count(1), LongProof.step

    def counted(proof, thread, *given):
        done = step(proof, thread, *([work] if work else given))
        if next(taken) >= steps:
            clock.stop(Stop.INTERRUPT)
        return done

    with monkeypatch.context() as patch:
        patch.setattr(LongProof, "step", counted)
        patch.setattr("mzn_sdp.run.supervisor._GRACE", 60)
        return solve_graph(graph, Options(**{"threads": 1} | options), clock=clock).result


def slices(monkeypatch, graph, steps, work=None, **options):
    """The results of such runs on one checkpoint, up to the first that ends by itself."""
    results = []
    while not results or results[-1].stopped_by == "interrupt":
        assert len(results) < 300, "the proof does not advance"
        results.append(a_slice(monkeypatch, graph, steps, work, **options))
    return results
