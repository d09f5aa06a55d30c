"""The two methods of the paper: its Algorithm 1, and its baseline of the model alone."""

from ..cp.job import Job
from ..graph import Ints
from ..result import Stop
from .greedy import promising_order
from .ledger import Part
from .root import round_solution, set_partition, solve_root
from .run import Run
from .waves import Waves


def solve_paper(run: Run, part: Part) -> None:
    """Relax, round, partition, and search the waves up to the maximum discrepancy."""
    suggested = partition(run, part)
    if run.backend is None or part.closed:
        return
    run.enter("waves")
    waves = Waves(run, part, suggested, threads=solver_threads(run))
    if waves.search(0, run.options.max_discrepancy):
        run.limited_by = Stop.DISCREPANCY


def partition(run: Run, part: Part) -> Ints:
    """The suggested vertices. They are a solution too, unless MiniZinc has to judge that."""
    solve_root(run, part, thorough=True)
    run.enter("rounding")
    suggested = round_solution(part)
    set_partition(run, part, suggested)
    if run.plain:
        part.offer(suggested)
    return suggested


def solve_cp(run: Run, part: Part) -> None:
    """One call of the model with no SDP. The cap, from a clique cover, is seldom tight."""
    run.enter("cp")
    job = Job(part.instance, promising_order(part.instance), cap=part.bound)
    if run.backend and run.ask(part, job, threads=solver_threads(run)).complete:
        if run.plain and part.best is None:
            run.fail(f"{run.backend.info.name} found no solution, though the empty set is one")
        else:
            part.tighten(part.weight)


def solver_threads(run: Run) -> int:
    """The solver runs in parallel only when asked to, as its counts then vary from run to run."""
    return run.options.threads or 1
