"""A real Dask scheduler with worker processes. Every listener is on loopback."""

import contextlib
import json

from comparing import eventually, running

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class DaskCluster(contextlib.ExitStack):
    """Its processes run in `folder`, and end with the block."""

    def __init__(self, folder):
        super().__init__()
        self._folder, self.workers = folder, []

    def __enter__(self):
        card = self._folder / "scheduler.json"
        words = ("dask", "scheduler", "--port", 0, "--scheduler-file", card, *LOOPBACK)
        self.scheduler = self.start("scheduler", *words)
        eventually(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]
        return self

    def start(self, name, *words, **keywords):
        keywords = {"cwd": self._folder} | keywords
        return self.enter_context(running(*words, scratch=self._folder / name, **keywords))

    def add_worker(self):
        words = ("dask", "worker", self.address, "--nthreads", 1, "--no-nanny", *LOOPBACK)
        self.workers.append(self.start(f"worker-{len(self.workers)}", *words))
