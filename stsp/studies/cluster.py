"""A Dask cluster as an executor that outlives its scheduler's restarts."""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from functools import partial
from typing import Any, ParamSpec, TypeVar

from stsp.core.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_CONNECT_SECONDS = 5.0
# How long a cluster that was working is given to come back.
RESTART_SECONDS = 30.0


class Cluster(Executor):
    """Connects when first used. A task that is lost with the scheduler ends as cancelled."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._pending: set[Future[Any]] = set()
        self._lock = threading.RLock()

    def threads(self, keep_trying: Callable[[], bool] = lambda: False) -> int:
        """How many tasks it can run at once. Connects anew if need be."""
        deadline = time.monotonic() + RESTART_SECONDS
        while True:
            try:
                return self._count_threads()
            except InputError:
                if time.monotonic() > deadline or not keep_trying():
                    raise
            time.sleep(0.2)

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future = Future[T]()
        with self._lock:
            if not self._is_connected():
                future.cancel()
                return future
            remote = self._client.submit(partial(fn, *args, **kwargs), pure=False)
            self._pending.add(future)
        future.add_done_callback(partial(self._release, remote))
        remote.add_done_callback(partial(_relay, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            client, self._client = self._client, None
            for future in self._pending.copy():
                future.cancel()
            if client:
                with contextlib.suppress(OSError):
                    client.close()

    def _release(self, remote: Any, future: Future[Any]) -> None:
        self._pending.discard(future)
        remote.release()

    def _is_connected(self) -> bool:
        return bool(self._client and self._client.status == "running")

    def _count_threads(self) -> int:
        try:
            import distributed
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install 'stsp[dask]'") from None
        dask: Any = distributed
        with self._lock:
            try:
                if not self._is_connected():
                    self.shutdown()
                    self._client = dask.Client(
                        self._address, timeout=_CONNECT_SECONDS, set_as_default=False
                    )
                threads: int = sum(self._client.nthreads().values())
            except (OSError, ValueError, RuntimeError):
                self.shutdown()
                raise InputError(f"No Dask scheduler answers at “{self._address}”.") from None
        if not threads:
            raise InputError(f"The Dask cluster at “{self._address}” has no workers.")
        return threads


def _relay(future: Future[Any], remote: Any) -> None:
    # It may have been cancelled meanwhile.
    with contextlib.suppress(InvalidStateError):
        try:
            result = remote.result()
        except Exception as error:
            future.set_exception(error) if remote.status == "error" else future.cancel()
        else:
            future.set_result(result)
