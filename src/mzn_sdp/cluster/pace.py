"""How a pool of open nodes is dealt out, and for how long."""

import math

#: A task's seconds: short while nodes must be split to go round, and long once they do.
_SHORTEST, _LONGEST = 0.05, 1.0
#: With many workers, tasks last longer, so that no more than this many end in a second.
_TASKS_PER_SECOND = 100
#: The most nodes that travel with one task.
_MOST_NODES = 256


class Pace:
    def __init__(self) -> None:
        self.seconds = _SHORTEST

    def portions(self, pooled: int, threads: int, idle: int) -> int:
        """Into how many portions to deal the pool, of which each idle thread gets one."""
        if pooled < 2 * idle + threads - idle:
            self.seconds = max(_SHORTEST, self.seconds / 2)
        else:
            longest = max(_LONGEST, threads / _TASKS_PER_SECOND)
            self.seconds = min(longest, self.seconds * (1 + idle / threads / 2))
        return max(min(threads, pooled), math.ceil(pooled / _MOST_NODES))
