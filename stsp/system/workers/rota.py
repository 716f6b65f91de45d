"""Whose turn it is, so that long jobs cannot keep quick ones waiting.

Nobody knows beforehand how long a solve will take. So a job starts at once, and needs one of a
few seats only if it lasts. If it gets none it is sent back, to start again when one is free.
"""

from typing import Any

from stsp.system.workers.job import Job

QUICK_SECONDS, TRIAL_SECONDS = 2.0, 4.0


class Rota:
    """Not safe across threads. Without spares, it is first come, first served."""

    def __init__(self, seats: int, spares: int) -> None:
        self._seats, self._spares = seats, spares
        # Waiting or running, in the order of arrival.
        self.jobs: list[Job[Any]] = []
        self.running: set[Job[Any]] = set()
        self._seated: set[Job[Any]] = set()
        self._sent_back: set[Job[Any]] = set()

    @property
    def waiting(self) -> list[Job[Any]]:
        return [job for job in self.jobs if job not in self.running]

    @property
    def most_running(self) -> int:
        """More quick jobs at once than seats would only share the same cores."""
        return self._seats + min(self._spares, len(self._seated))

    def remove(self, job: Job[Any]) -> None:
        self.jobs.remove(job)
        for some in (self.running, self._seated, self._sent_back):
            some.discard(job)

    def send_back(self, job: Job[Any]) -> None:
        self.running.remove(job)
        self._sent_back.add(job)
        job.wait_again()

    def due(self) -> list[Job[Any]]:
        """Give out the free seats, and return the waiting jobs that may start, in order."""
        for job in self.jobs:
            is_long = job.in_batch or job in self._sent_back or job.seconds > QUICK_SECONDS
            if len(self._seated) < self._seats and (is_long or not self._spares):
                self._seated.add(job)
        waiting, unseated = self.waiting, len(self.running - self._seated)
        untried = [job for job in waiting if job not in self._seated | self._sent_back]
        trials = [job for job in untried if not job.in_batch]
        if not trials and not unseated:
            trials = untried[:1]
        room = max(0, self.most_running - len(self._seated) - unseated)
        due = trials[:room] + [job for job in waiting if job in self._seated]
        return due[: max(0, self.most_running - len(self.running))]

    def place(self, job: Job[Any]) -> int:
        due = self.due()
        queue = [other for other in self.waiting if other not in due]
        if self._spares and not job.in_batch and job not in self._sent_back:
            queue = [one for one in queue if not one.in_batch and one not in self._sent_back]
        return queue.index(job) + 1 if job in queue else 0

    def has_overstayed(self, job: Job[Any]) -> bool:
        return job not in self._seated and job.seconds > TRIAL_SECONDS

    def should_give_way(self, job: Job[Any]) -> bool:
        """Whether it is a long job, running beside a quick one."""
        beside_quick = any(not other.in_batch for other in self.running - self._seated)
        return beside_quick and (job.in_batch or job in self._seated)
