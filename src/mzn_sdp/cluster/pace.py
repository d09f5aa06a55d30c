"""How a pool of open nodes is dealt out: to how many threads, and for how long."""

import math

from ..proof.node import SECOND

#: A task's seconds: short while nodes must be split to go round, and long once they do.
_SHORTEST, _LONGEST = 0.05, 1.0
#: Each task costs the client some milliseconds, so about this many may end in a second.
_TASKS_PER_SECOND = 100
#: This many threads are used however short their tasks are.
_ALWAYS = 16
#: What the latest task counts for in the mean length.
_RECENT = 0.05
#: The most nodes that travel with one task.
_MOST_NODES = 256


class Pace:
    def __init__(self) -> None:
        self.seconds = self._mean = _SHORTEST

    def record(self, work: int) -> None:
        """That of a task which has ended."""
        self._mean += _RECENT * (work / SECOND - self._mean)

    def idle(self, threads: int, busy: int) -> int:
        """How many more tasks to start. Very short ones on many threads would swamp the client."""
        return min(threads, max(_ALWAYS, round(self._mean * _TASKS_PER_SECOND))) - busy

    def portions(self, pooled: int, threads: int, busy: int) -> int:
        """Into how many portions to deal the pool, of which each idle thread gets one."""
        idle = self.idle(threads, busy)
        used = busy + idle
        if pooled < used + idle:
            self.seconds = max(_SHORTEST, self.seconds / 2 ** (idle / used))
        else:
            longest = max(_LONGEST, threads / _TASKS_PER_SECOND)
            self.seconds = min(longest, self.seconds * (1 + idle / used / 2))
        return max(min(used, pooled), math.ceil(pooled / _MOST_NODES))
