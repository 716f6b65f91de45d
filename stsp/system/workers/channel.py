"""How a task talks to whoever started it. Outside one of our workers, nobody is listening."""

import threading
from collections.abc import Callable
from typing import Any

stop_signal = threading.Event()
listeners: list[Callable[[Any], None]] = []


def report(progress: Any) -> None:
    """Send progress, which outlives the task even if its worker is killed."""
    for listener in listeners:
        listener(progress)


def stop_requested() -> bool:
    return stop_signal.is_set()
