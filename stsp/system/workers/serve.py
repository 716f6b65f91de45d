"""The worker process. Run as a module, it does the tasks sent to its standard input.

`multiprocessing` is no use here, since its spawn runs the dashboard's script again. Only messages
between our own two processes are pickled.
"""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

from stsp.core.errors import InputError
from stsp.system.workers import channel

_LONG_JOB_NICENESS = 15


def main() -> None:
    # The parent decides what Ctrl-C means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Pages come before solves.
    if hasattr(os, "nice"):
        os.nice(5)
    # Private copies of the pipes: what a library prints or reads must not touch the messages.
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        with lock:
            try:
                outgoing.write(message)
                outgoing.flush()
            except OSError:
                os._exit(0)

    def perform(task: bytes) -> None:
        try:
            send(*_perform(task, on_loaded=lambda: send("loaded", None)))
        except BaseException:
            # The parent is waiting for an answer that will not come.
            traceback.print_exc(file=sys.stderr)
            os._exit(1)

    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, tasks), daemon=True).start()
    channel.listeners.append(lambda progress: send("progress", progress))
    while True:
        # A priority cannot be raised again, so each task has a thread whose priority ends with it.
        thread = threading.Thread(target=perform, args=(tasks.get(),))
        thread.start()
        thread.join()


def _listen(incoming: BinaryIO, tasks: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            if (task := pickle.load(incoming)) == "stop":
                channel.stop_signal.set()
            elif task == "give way":
                _give_way()
            else:
                channel.stop_signal.clear()
                tasks.put(task)
    finally:
        # The pipe closes when the parent ends, however it ends.
        os._exit(0)


def _give_way() -> None:
    """Leave the cores to quick jobs. Only Linux gives each thread a priority of its own."""
    if sys.platform == "linux":
        for thread in set(threading.enumerate()) - {
            threading.main_thread(),
            threading.current_thread(),
        }:
            with contextlib.suppress(OSError):
                if thread.native_id:
                    os.setpriority(os.PRIO_PROCESS, thread.native_id, _LONG_JOB_NICENESS)


def _perform(task: bytes, on_loaded: Callable[[], None]) -> tuple[str, Any]:
    try:
        work = pickle.loads(task)
        on_loaded()
        return "result", work()
    except InputError as error:
        return "refused", str(error)
    except MemoryError:
        return "failed", "The worker ran out of memory."
    except Exception as error:
        traceback.print_exc(file=sys.stderr)
        return "failed", f"The worker met an unexpected fault ({type(error).__name__}: {error})."


if __name__ == "__main__":
    main()
