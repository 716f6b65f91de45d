"""Tasks that a worker can import."""

import os
import time

from stsp.system.workers import channel


def until_stopped():
    channel.report(os.getpid())
    while not channel.stop_requested():
        time.sleep(0.01)
    return "ended by itself"


def deaf():
    channel.report("best so far")
    time.sleep(600)


class SlowToLoad:
    """Unpickling it takes so many seconds, as a task's imports do."""

    def __init__(self, seconds):
        self.seconds = seconds

    def __setstate__(self, state):
        time.sleep(state["seconds"])

    def __call__(self):
        return "done"


def noisy():
    print("A library's own output")
    return 42


def greedy():
    raise MemoryError


def niceness_until_stopped():
    while not channel.stop_requested():
        channel.report((os.getpid(), os.nice(0)))
        time.sleep(0.01)


def slow_the_first_time(folder):
    if not any(folder.iterdir()):
        (folder / "started").touch()
        time.sleep(1)
