"""Giving freed memory back to the system, which a long-lived process does not do by itself."""

import contextlib
import ctypes
import gc
import sys
import threading

_DELAY_SECONDS = 20.0
_due = threading.Lock()


def release_memory_soon() -> None:
    """It holds up every thread for a moment, so requests that come close together share one."""
    if _due.acquire(blocking=False):
        timer = threading.Timer(_DELAY_SECONDS, _release)
        timer.daemon = True
        timer.start()


def _release() -> None:
    _due.release()
    gc.collect()
    if sys.platform == "linux":
        # Only glibc has it.
        with contextlib.suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
