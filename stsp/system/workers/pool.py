"""A bounded pool of warm worker processes, with a first-come, first-served queue."""

import pickle
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, ParamSpec, TypeVar

from stsp.core.errors import InputError
from stsp.system.workers.job import Job, StoppedError, WorkerError
from stsp.system.workers.process import WorkerProcess

P = ParamSpec("P")
T = TypeVar("T")

_POLL_SECONDS = 0.03
_IDLE_SECONDS = 600.0


class WorkerPool(Executor):
    def __init__(
        self,
        size: int,
        *,
        warm_up: Callable[[], None] | None = None,
        reuse: bool = True,
        grace: float = 1.5,
    ) -> None:
        """Each new worker first runs `warm_up`; without `reuse`, each job gets a new worker.

        A task has `grace` seconds to end by itself after a stop or its deadline.
        """
        self.size = size
        self._warm_up = warm_up
        self._reuse = reuse
        self._grace = grace
        self._waiting: deque[Job[Any]] = deque()
        self._running: set[Job[Any]] = set()
        self._closed = False
        self._changed = threading.Condition()
        self._slots = [threading.Thread(target=self._serve, daemon=True) for _ in range(size)]
        for slot in self._slots:
            slot.start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Job[T]:
        return self.enqueue(Job(partial(fn, *args, **kwargs)))

    def enqueue(self, job: Job[T]) -> Job[T]:
        with self._changed:
            if self._closed:
                raise RuntimeError("The pool has been shut down.")
            self._waiting.append(job)
            self._changed.notify()
        return job

    def place_in_queue(self, job: Job[Any]) -> int:
        """1 for the next job to start, and 0 for one that does not have to wait."""
        with self._changed:
            waiting = [other for other in self._waiting if not other.cancelled()]
            free = self.size - len(self._running)
        return max(0, waiting.index(job) + 1 - free) if job in waiting else 0

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._changed:
            self._closed = True
            unfinished = [*self._waiting, *self._running] if cancel_futures else []
            self._changed.notify_all()
        for job in unfinished:
            job.stop()
        for slot in self._slots if wait else ():
            slot.join()

    def _serve(self) -> None:
        worker = self._new_worker() if self._warm_up else None
        while True:
            if job := self._next_job():
                worker = self._perform(job, worker)
                continue
            if worker:
                worker.kill()
                worker = None
            if self._closed:
                return

    def _next_job(self) -> Job[Any] | None:
        """None once the pool is closed or has long been idle."""
        with self._changed:
            while self._changed.wait_for(lambda: self._waiting or self._closed, _IDLE_SECONDS):
                if not self._waiting:
                    break
                if (job := self._waiting.popleft()).begin():
                    self._running.add(job)
                    return job
        return None

    def _new_worker(self) -> WorkerProcess | None:
        try:
            worker = WorkerProcess()
        except OSError:
            return None
        if self._warm_up:
            worker.send(pickle.dumps(self._warm_up))
            while worker.receive(_POLL_SECONDS)[0] in ("nothing", "progress") and not self._closed:
                pass
        return worker

    def _perform(self, job: Job[Any], worker: WorkerProcess | None) -> WorkerProcess | None:
        """Run a job to its end, and return a worker for the next one."""
        if worker and not worker.alive:
            worker.kill()
            worker = None
        healthy = self._reuse
        try:
            if (worker := worker or self._new_worker()) is None:
                raise WorkerError("No worker process could be started; memory may be short.")
            job.set_result(self._follow(job, worker))
        except Exception as error:
            healthy = healthy and isinstance(error, InputError)
            job.set_exception(error)
        with self._changed:
            self._running.discard(job)
        if healthy:
            return worker
        if worker:
            worker.kill()
        return self._new_worker() if self._warm_up and not self._closed else None

    def _follow(self, job: Job[Any], worker: WorkerProcess) -> Any:
        worker.send(pickle.dumps(job.task))
        asked_at = None
        while True:
            kind, value = worker.receive(_POLL_SECONDS)
            if kind == "result":
                return value
            if kind in ("refused", "failed"):
                raise InputError(value) if kind == "refused" else WorkerError(value)
            if kind == "progress":
                job.progress = value
            overdue = job.deadline is not None and job.seconds > job.deadline
            if asked_at is None and (job.stop_requested or overdue):
                asked_at = job.seconds
                worker.send(None)
            if asked_at is not None and job.seconds >= asked_at + self._grace:
                raise StoppedError("Stopped." if job.stop_requested else "The time ran out.")
