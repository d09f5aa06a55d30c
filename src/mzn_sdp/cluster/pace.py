"""How a pool of open nodes is dealt out: to how many threads, and for how long."""

import math

#: A task's seconds: short while nodes must be split to go round, and long once they do.
_SHORTEST, _LONGEST = 0.05, 1.0
#: Each task costs the client some milliseconds, so about this many may end in a second.
_TASKS_PER_SECOND = 200
#: This many threads are used however short their tasks are.
_ALWAYS = 16
#: A task lasts at most this share of the proof's time so far, as the others wait for the last one.
_SHARE = 0.15
#: Nodes are scarce with fewer than this many for each idle thread, and one for each busy one.
_ENOUGH = 4
#: What the latest task counts for in the mean length.
_RECENT = 0.05
#: The most nodes that travel with one task.
_MOST_NODES = 256


class Pace:
    def __init__(self) -> None:
        self.seconds = self._mean = _SHORTEST
        self._elapsed, self._used = 0.0, 1

    def record(self, seconds: float) -> None:
        """Those of a task that has ended."""
        self._elapsed += seconds / self._used
        self._mean += _RECENT * (seconds - self._mean)

    def idle(self, threads: int, busy: int) -> int:
        """How many more tasks to start. Very short ones on many threads would swamp the client."""
        return min(threads, max(_ALWAYS, round(self._mean * _TASKS_PER_SECOND))) - busy

    def portions(self, pooled: int, threads: int, busy: int) -> int:
        """Into how many portions to deal the pool, of which each idle thread gets one."""
        idle = self.idle(threads, busy)
        used = self._used = busy + idle
        if pooled < busy + _ENOUGH * idle:
            seconds = self.seconds / 8 ** (idle / used)
        else:
            seconds = self.seconds * (1 + idle / used / 2)
        longest = min(max(_LONGEST, threads / _TASKS_PER_SECOND), _SHARE * self._elapsed)
        self.seconds = max(_SHORTEST, min(longest, seconds))
        return max(min(used, pooled), math.ceil(pooled / _MOST_NODES))
