"""The cores and memory that this process may use, which in a container are not the host's."""

import contextlib
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

_MOST_WORKERS, _MOST_SPARES = 8, 2
# A busy server, and a worker on a large tour.
_SERVER_BYTES, _WORKER_BYTES = 400e6, 300e6


@dataclass(frozen=True)
class Machine:
    cores: int
    memory_bytes: float

    @property
    def spare_workers(self) -> int:
        return min(_MOST_SPARES, self.cores, self._processes // 2)

    @property
    def workers(self) -> int:
        return min(_MOST_WORKERS, self.cores, self._processes - self.spare_workers)

    @property
    def _processes(self) -> int:
        fitting = (self.memory_bytes - _SERVER_BYTES) / _WORKER_BYTES
        return max(1, int(min(fitting, _MOST_WORKERS + _MOST_SPARES)))

    def confined(self, root: Path = Path("/")) -> "Machine":
        """Under the tightest limits of this process's cgroups, version 1 or 2."""
        cores, memory = self.cores, self.memory_bytes
        for group in _cgroups(root):
            quota = _numbers(group, "cpu.max") or _numbers(
                group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
            )
            if len(quota) == 2:
                cores = min(cores, math.ceil(quota[0] / quota[1]))
            for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
                memory = min([memory, *_numbers(group, name)])
        return Machine(cores, memory)


def _host() -> Machine:
    cores, memory = os.cpu_count() or 1, math.inf
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    with contextlib.suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return Machine(cores, memory)


def _cgroups(root: Path) -> Iterator[Path]:
    """Each group and those above it. A container often sees its own group as the top one."""
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            own = PurePosixPath(name.lstrip("/"))
            for controller in controllers.split(","):
                for group in (own, *own.parents):
                    yield root / "sys/fs/cgroup" / controller / group


def _numbers(group: Path, *names: str) -> list[int]:
    """Empty where there is no limit, which is written as `max` or -1."""
    try:
        numbers = [int(word) for name in names for word in (group / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


MACHINE = _host().confined()
