"""Many solves through one executor, with results that fill in as they come."""

import contextlib
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from stsp.core.errors import InputError
from stsp.studies.cluster import Cluster
from stsp.system.settings import settings
from stsp.system.workers.job import Job, WorkerError
from stsp.system.workers.pool import WorkerPool

K = TypeVar("K")
R = TypeVar("R")

_CHECK_SECONDS = 5.0
# A task that a cluster loses this often may be the cause.
_MOST_LOSSES = 3


@dataclass(frozen=True)
class Task(Generic[K, R]):
    key: K
    # Runs in another process, so it must be picklable.
    work: Callable[[], Any]
    seconds: float
    # Runs here, on the work's result or its latest progress (None if there was none). The text
    # says what went wrong, if anything did.
    finish: Callable[[Any, str], R]


@dataclass(frozen=True)
class Workers:
    """Any `concurrent.futures` executor, and how many tasks to hand it at a time."""

    executor: Executor
    # A cluster is asked instead, since its workers come and go.
    width: int = 1


class Batch(Generic[K, R]):
    """Starts at once. Only `width` tasks are queued at a time, so other users get their turn."""

    def __init__(
        self,
        workers: Workers,
        tasks: Iterable[Task[K, R]],
        total: int,
        settle: Callable[[dict[K, R], K], None] = lambda results, key: None,
    ) -> None:
        """`settle` may amend the results, each time that one more has come in."""
        self._settle = settle
        self.total = total
        self.results: dict[K, R] = {}
        self.running: dict[Future[Any], Task[K, R]] = {}
        self.error = ""
        self.stopped = False
        self._workers, self._tasks = workers, iter(tasks)
        self._width = workers.width
        self._lost: list[Task[K, R]] = []
        self._losses = Counter[K]()
        self._news = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def done(self) -> bool:
        return not self._thread.is_alive()

    def wait(self, seconds: float | None = None) -> bool:
        self._thread.join(seconds)
        return self.done()

    def stop(self) -> None:
        """Running solves keep their best routes; the rest never start."""
        self.stopped = True
        self._news.set()

    def so_far(self) -> dict[K, R]:
        """The results, and the progress of the tasks that are running."""
        running = dict(self.running).items()
        live = {
            t.key: t.finish(f.progress, "") for f, t in running if isinstance(f, Job) and f.progress
        }
        return live | self.results

    def _run(self) -> None:
        try:
            self._check_cluster(patiently=False)
            while self._top_up():
                is_quiet = not self._news.wait(_CHECK_SECONDS)
                self._news.clear()
                for future in list(self.running):
                    if future.done():
                        self._collect(future)
                    elif self.stopped:
                        _stop(future)
                if is_quiet or self._lost:
                    self._check_cluster(patiently=True)
        except Exception as error:
            if not isinstance(error, InputError):
                traceback.print_exc()
            if not (self.stopped and isinstance(error, InputError)):
                self.error = (str(error) or type(error).__name__) + self._missing()
            for future in self.running:
                _stop(future)

    def _missing(self) -> str:
        if not (self.results or self.running or self._lost):
            return ""
        count = self.total - len(self.results)
        return f" {count} of the {self.total} solves {'is' if count == 1 else 'are'} missing."

    def _check_cluster(self, *, patiently: bool) -> None:
        if isinstance(cluster := self._workers.executor, Cluster) and not self.stopped:
            self._width = 2 * cluster.threads(lambda: patiently and not self.stopped)

    def _top_up(self) -> bool:
        executor = self._workers.executor
        while not self.stopped and len(self.running) < self._width:
            if (task := self._lost.pop(0) if self._lost else next(self._tasks, None)) is None:
                break
            future: Future[Any] = (
                executor.enqueue(Job(task.work, deadline=task.seconds, in_batch=True))
                if isinstance(executor, WorkerPool)
                else executor.submit(task.work)
            )
            self.running[future] = task
            future.add_done_callback(lambda _: self._news.set())
        return bool(self.running)

    def _collect(self, future: Future[Any]) -> None:
        task = self.running[future]
        if not future.cancelled():
            try:
                result = task.finish(future.result(), "")
            except (WorkerError, InputError) as error:
                result = task.finish(getattr(future, "progress", None), str(error))
            # Readers see the results only once they agree with one another.
            results = self.results | {task.key: result}
            self._settle(results, task.key)
            self.results = results
        elif not self.stopped:
            self._losses[task.key] += 1
            if self._losses[task.key] == _MOST_LOSSES:
                raise InputError(f"The workers lost the same solve {_MOST_LOSSES} times.")
            self._lost.append(task)
        del self.running[future]


def _stop(future: Future[Any]) -> None:
    future.stop() if isinstance(future, Job) else future.cancel()


@contextlib.contextmanager
def batch_workers(scheduler: str = "") -> Iterator[Workers]:
    """Local processes, or the Dask cluster whose scheduler is at this address."""
    if not scheduler:
        pool = WorkerPool(settings().workers)
        try:
            yield Workers(pool, pool.size)
        finally:
            pool.shutdown(cancel_futures=True)
        return
    with Cluster(scheduler) as cluster:
        yield Workers(cluster, 2 * cluster.threads())
