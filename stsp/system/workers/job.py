"""A future that also carries progress, and can be stopped while it runs."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class WorkerError(RuntimeError):
    """The worker died or met a fault. The message is fit to show."""


class StoppedError(WorkerError):
    """The task did not end by itself after a stop or its deadline, so its worker was ended."""


class Job(Future[T]):
    def __init__(
        self, task: Callable[[], T], *, deadline: float | None = None, in_batch: bool = False
    ) -> None:
        """`task` must be picklable. `deadline` counts seconds from when a worker has loaded it."""
        super().__init__()
        self.task: Callable[[], T] | None = task
        self.deadline = deadline
        self.in_batch = in_batch
        self.progress: Any = None
        self.stop_requested = False
        self.on_stop: Callable[[], None] = lambda: None
        self._started: float | None = None
        self._ended: float | None = None
        self.add_done_callback(_finish)

    @property
    def seconds(self) -> float:
        """How long it has run, not counting the wait in the queue."""
        return 0.0 if self._started is None else (self._ended or time.monotonic()) - self._started

    def stop(self) -> None:
        """Leave the queue, or ask the running task to finish with what it has."""
        self.stop_requested = True
        self.cancel()
        self.on_stop()

    def begin(self) -> bool:
        if running := self.running() or self.set_running_or_notify_cancel():
            self._started = time.monotonic()
        return running

    def wait_again(self) -> None:
        """Its progress stays, and its clock will start afresh."""
        self._started = None


def _finish(job: Any) -> None:
    job._ended = time.monotonic()
    # The task holds a whole graph.
    job.task = None
