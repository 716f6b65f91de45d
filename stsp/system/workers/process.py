"""The parent's end of one worker process."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, Literal

LOST = "The worker process ended unexpectedly; it may have run out of memory."


class WorkerProcess:
    def __init__(self) -> None:
        # The worker must import this copy of the package, and nothing from the current folder.
        search_path = [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH", "")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "stsp.system.workers.serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
                "OPENBLAS_NUM_THREADS": "1",
            },
        )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, task: bytes | Literal["stop", "give way"]) -> None:
        """Send a pickled task, or a request to the running one."""
        assert self._process.stdin is not None
        # If the worker has died, `receive` says so.
        with contextlib.suppress(OSError, ValueError):
            pickle.dump(task, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float) -> tuple[str, Any]:
        try:
            return self._messages.get(timeout=timeout)
        except queue.Empty:
            return "nothing", None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._reader.join()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _read(self) -> None:
        assert self._process.stdout is not None
        try:
            while True:
                self._messages.put(pickle.load(self._process.stdout))
        except Exception:
            # A killed worker leaves a message cut anywhere, and pickle fails in many ways on that.
            self._messages.put(("failed", LOST))
