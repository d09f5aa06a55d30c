"""Running the command line in this process, and results to feed to what presents them."""

import contextlib
import dataclasses
import io
import json
from typing import NamedTuple

from reference import ROOT

from mzn_sdp.cli import main
from mzn_sdp.options import Options
from mzn_sdp.result import GraphInfo, Progress, Result, SolverInfo, Stats, Status

INSTANCES = ROOT / "instances"
SAVED = ROOT / "tests" / "saved"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output without its line wrapping."""
        return " ".join(self.out.split())


def command(*words, encoding="utf-8"):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(list(map(str, words)))
    return Ran(status, *(stream.buffer.getvalue().decode(encoding) for stream in (out, err)))


def refusal(*words):
    """The one message with which a command line is refused."""
    ran = command(*words)
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith("mzn-sdp: error: ")
    assert ran.err.count("mzn-sdp: error") == 1
    return ran.err


def made_result(**changes):
    result = Result(
        status=Status.OPTIMAL,
        weight=2,
        vertices=[1, 3],
        upper_bound=2,
        gap=0.0,
        sdp_bound=2.23607,
        stopped_by=None,
        custom_model=False,
        outputs={},
        graph=GraphInfo(5, 5, ""),
        solver=SolverInfo("org.gecode.gecode", "Gecode", "6.2.0", "native", "2.6.4"),
        options=Options(),
        stats=Stats(total_time=0.5),
        notices=[],
        history=[Progress(0.1, "sdp", None, 5), Progress(0.4, "proof", 2, 2)],
    )
    return dataclasses.replace(result, **changes)
