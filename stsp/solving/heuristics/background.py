"""A heuristic that works in small steps: on the second core, or in turns with the proof."""

import threading
import time
from collections.abc import Iterator

from stsp.core.errors import TimeUpError
from stsp.solving.heuristics.base import Heuristic
from stsp.solving.heuristics.loading import load_kernel
from stsp.solving.search import Search

# With one core, the share of the time that goes to the heuristic.
_TIME_SHARE = 0.3


class Background(Heuristic):
    def __init__(self, search: Search) -> None:
        self._search, self._started, self._spent = search, time.monotonic(), 0.0
        self._steps: Iterator[None] = iter(())
        self._finished = threading.Event()
        self._helper: threading.Thread | None = None

    def begin(self, steps: Iterator[None], *, beside: bool = True) -> None:
        """Each step is a few milliseconds' work. `beside` allows a thread of its own."""
        self._steps = steps
        if beside and self._search.threads > 1:
            self._helper = threading.Thread(target=self._keep_going, name="stsp-solve", daemon=True)
            self._helper.start()

    @property
    def has_helper(self) -> bool:
        return self._helper is not None

    def loaded(self, kernel: str) -> bool:
        return load_kernel(kernel, self.is_over)

    def take_turn(self) -> None:
        if not self._helper:
            self.work_for(_TIME_SHARE * (time.monotonic() - self._started) - self._spent)

    def work_for(self, seconds: float) -> None:
        began = time.monotonic()
        while time.monotonic() < began + seconds and not self.is_over():
            if self._helper:
                self._helper.join(0.05)
            elif next(self._steps, True):
                break
        self._spent += time.monotonic() - began

    def close(self) -> None:
        self._finished.set()
        if self._helper:
            self._helper.join()

    def is_over(self) -> bool:
        return self._finished.is_set() or self._search.expired()

    def _keep_going(self) -> None:
        try:
            while not self.is_over() and not next(self._steps, True):
                pass
        except TimeUpError:
            pass
        except Exception as error:
            self._search.fail(type(error).__name__)
        self._finished.set()
