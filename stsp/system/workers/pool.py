"""A bounded pool of worker processes, which start on demand and end when idle."""

import pickle
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, ParamSpec, TypeVar

from stsp.core.errors import InputError
from stsp.system.workers.job import Job, StoppedError, WorkerError
from stsp.system.workers.process import WorkerProcess
from stsp.system.workers.rota import Rota

P = ParamSpec("P")
T = TypeVar("T")
# How a worker's thread is given its next job, or None to end.
Inbox = queue.SimpleQueue[Job[Any] | None]

_POLL_SECONDS = 0.03
IDLE_SECONDS = 60.0
# On a busy machine, starting Python and importing the solver take longer than a short solve.
LOADING_SECONDS = 60.0


class WorkerPool(Executor):
    def __init__(
        self,
        size: int,
        *,
        spares: int = 0,
        warm_up: Callable[[], None] | None = None,
        reuse: bool = True,
        grace: float = 1.5,
    ) -> None:
        """`size` jobs may run for long, and `spares` more workers take quick jobs meanwhile.

        With `warm_up`, which each new worker runs first, one worker is kept ready ahead of demand.
        Without `reuse`, each job gets a new worker. A task has `grace` seconds to end by itself
        after a stop or its deadline.
        """
        self.size = size
        self._warm_up = warm_up
        self._reuse = reuse
        self._grace = grace
        self._rota = Rota(size, spares)
        self._threads: set[threading.Thread] = set()
        # The last to have worked is the first to be used, so that the others can end.
        self._idle: list[Inbox] = []
        self._closed = False
        self._changed = threading.Condition()
        self._dispatch()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Job[T]:
        return self.enqueue(Job(partial(fn, *args, **kwargs)))

    def enqueue(self, job: Job[T]) -> Job[T]:
        with self._changed:
            if self._closed:
                raise RuntimeError("The pool has been shut down.")
            job.on_stop = self._dispatch
            self._rota.jobs.append(job)
            self._dispatch()
        return job

    def place_in_queue(self, job: Job[Any]) -> int:
        """1 for the next job to start, and 0 for one that does not have to wait."""
        with self._changed:
            return self._rota.place(job)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._changed:
            self._closed = True
            for job in self._rota.jobs[::-1] if cancel_futures else ():
                job.stop()
            self._dispatch()
            self._changed.wait_for(lambda: not (wait and self._threads))

    def _dispatch(self) -> None:
        """Hand out what is due. A job waits for whichever worker is ready first."""
        with self._changed:
            rota = self._rota
            for job in rota.waiting:
                if job.stop_requested or job.cancelled():
                    rota.remove(job)
                    # One that was sent back can no longer be cancelled.
                    if job.begin():
                        job.set_exception(StoppedError("Stopped."))
            while (due := rota.due()) and self._idle:
                if due[0].begin():
                    rota.running.add(due[0])
                    self._idle.pop().put(due[0])
                else:
                    rota.remove(due[0])
            while self._closed and self._idle:
                self._idle.pop().put(None)
            # Started any sooner, it would take a core from the worker that a job is waiting for.
            ahead = bool(self._warm_up) and not (self._closed or due)
            wanted = min(len(rota.running) + len(due) + ahead, rota.most_running)
            while len(self._threads) < wanted:
                thread = threading.Thread(target=self._serve, daemon=True)
                thread.start()
                self._threads.add(thread)

    def _serve(self) -> None:
        """The life of one worker. If it cannot start, the job that it is given says so."""
        worker, inbox, is_fresh = self._new_worker(), Inbox(), True
        started = bool(worker and worker.alive)
        try:
            while job := self._next_job(inbox, is_fresh):
                if started and worker and not worker.alive:
                    worker.kill()
                    worker = self._new_worker()
                if not self._perform(job, worker):
                    break
                is_fresh = False
        finally:
            if worker:
                worker.kill()
            with self._changed:
                self._threads.remove(threading.current_thread())
                self._dispatch()
                self._changed.notify_all()

    def _next_job(self, inbox: Inbox, is_fresh: bool) -> Job[Any] | None:
        """None after long idleness. Only a fresh worker stays on: a used one holds more memory."""
        with self._changed:
            self._idle.insert(0 if is_fresh else len(self._idle), inbox)
            self._dispatch()
        while True:
            try:
                return inbox.get(timeout=IDLE_SECONDS)
            except queue.Empty:
                with self._changed:
                    stays = self._warm_up and is_fresh and self._idle[:1] == [inbox]
                    if inbox in self._idle and not stays:
                        self._idle.remove(inbox)
                        return None

    def _new_worker(self) -> WorkerProcess | None:
        try:
            worker = WorkerProcess()
        except OSError:
            return None
        if self._warm_up:
            worker.send(pickle.dumps(self._warm_up))
            while worker.receive(_POLL_SECONDS)[0] in ("nothing", "loaded", "progress"):
                if self._closed and not self._rota.jobs:
                    break
        return worker

    def _perform(self, job: Job[Any], worker: WorkerProcess | None) -> bool:
        """Run a job until it ends or is sent back. Returns whether the worker can take another."""
        result, error, overstayed = None, None, threading.Event()
        try:
            if worker is None:
                raise WorkerError("No worker process could be started; memory may be short.")
            result = self._follow(job, worker, overstayed)
        except Exception as fault:
            error = fault
        with self._changed:
            (self._rota.send_back if overstayed.is_set() else self._rota.remove)(job)
        if not overstayed.is_set():
            job.set_exception(error) if error else job.set_result(result)
        return self._reuse and (error is None or isinstance(error, InputError))

    def _follow(self, job: Job[Any], worker: WorkerProcess, overstayed: threading.Event) -> Any:
        worker.send(pickle.dumps(job.task))
        asked_at, gave_way, loaded_at = None, False, LOADING_SECONDS
        while True:
            kind, value = worker.receive(_POLL_SECONDS)
            if kind == "result":
                return value
            if kind in ("refused", "failed"):
                raise InputError(value) if kind == "refused" else WorkerError(value)
            if kind == "loaded":
                loaded_at = job.seconds
            if kind == "progress" and not overstayed.is_set():
                job.progress = value
            if asked_at is not None:
                if job.seconds >= asked_at + self._grace:
                    raise StoppedError("Stopped." if job.stop_requested else "The time ran out.")
                continue
            with self._changed:
                self._dispatch()
                must_go, give_way = self._rota.has_overstayed(job), self._rota.should_give_way(job)
            is_late = job.deadline is not None and job.seconds > loaded_at + job.deadline
            ends = job.stop_requested or is_late
            if ends or must_go:
                if not ends:
                    overstayed.set()
                asked_at = job.seconds
                worker.send("stop")
            elif give_way and not gave_way:
                gave_way = True
                worker.send("give way")
