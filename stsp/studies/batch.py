"""Many solves through one executor, with results that fill in as they come."""

import contextlib
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from stsp.core.errors import InputError
from stsp.system.settings import settings
from stsp.system.workers.job import Job, WorkerError
from stsp.system.workers.pool import WorkerPool

K = TypeVar("K")
R = TypeVar("R")

_POLL_SECONDS = 0.005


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
    width: int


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

    def so_far(self) -> dict[K, R]:
        """The results, and the progress of the tasks that are running."""
        running = dict(self.running).items()
        live = {
            t.key: t.finish(f.progress, "") for f, t in running if isinstance(f, Job) and f.progress
        }
        return live | self.results

    def _run(self) -> None:
        try:
            while self._top_up():
                time.sleep(_POLL_SECONDS)
                for future in list(self.running):
                    if future.done():
                        self._collect(future)
                    elif self.stopped:
                        _stop(future)
        except Exception as error:
            if not isinstance(error, InputError):
                traceback.print_exc()
            self.error = str(error) or type(error).__name__
            for future in self.running:
                _stop(future)

    def _top_up(self) -> bool:
        executor = self._workers.executor
        while not self.stopped and len(self.running) < self._workers.width:
            if (task := next(self._tasks, None)) is None:
                break
            if isinstance(executor, WorkerPool):
                self.running[executor.enqueue(Job(task.work, deadline=task.seconds))] = task
            else:
                self.running[executor.submit(task.work)] = task
        return bool(self.running)

    def _collect(self, future: Future[Any]) -> None:
        task = self.running[future]
        with contextlib.suppress(CancelledError):
            try:
                result = task.finish(future.result(), "")
            except (WorkerError, InputError) as error:
                result = task.finish(getattr(future, "progress", None), str(error))
            # Readers see the results only once they agree with one another.
            results = self.results | {task.key: result}
            self._settle(results, task.key)
            self.results = results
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
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'stsp[dask]'") from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=5, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at “{scheduler}”.") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(f"The Dask cluster at “{scheduler}” has no workers.")
        yield Workers(client.get_executor(pure=False), 2 * threads)
