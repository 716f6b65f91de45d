import math

import pytest

from stsp.system.machine import Machine

HOST = Machine(cores=64, memory_bytes=256e9)
V1 = "4:memory:/docker/abc\n1:cpu,cpuacct:/docker/abc\n0::/"


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": "2000000000"}, Machine(2, 2e9)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, HOST),
        ("0::/", {"cpu.max": "10000 100000", "memory.high": "1000000000"}, Machine(1, 1e9)),
        (
            "0::/pod/app",
            {
                "pod/cpu.max": "300000 100000",
                "pod/app/cpu.max": "800000 100000",
                "pod/app/memory.max": "4000000000",
                "other/memory.max": "1000",
            },
            Machine(3, 4e9),
        ),
        (
            V1,
            {
                "cpu/cpu.cfs_quota_us": "200000",
                "cpu/cpu.cfs_period_us": "50000",
                "memory/docker/abc/memory.limit_in_bytes": "3000000000",
            },
            Machine(4, 3e9),
        ),
        (
            V1,
            {
                "cpu/cpu.cfs_quota_us": "-1",
                "cpu/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "9223372036854771712",
            },
            HOST,
        ),
        ("0::/", {"cpu.max": "100000 0", "memory.max": ""}, HOST),
        ("damaged", {}, HOST),
    ],
)
def test_a_container_s_limits(tmp_path, groups, files, expected):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert HOST.confined(tmp_path) == expected


def test_a_system_without_cgroups(tmp_path):
    assert HOST.confined(tmp_path) == HOST


@pytest.mark.parametrize(
    ("cores", "memory", "workers", "spares"),
    [
        (64, math.inf, 8, 2),
        (2, 24e9, 2, 2),
        (1, 4e9, 1, 1),
        (64, 2e9, 3, 2),
        (8, 1e9, 1, 1),
        (8, 5e8, 1, 0),
    ],
)
def test_workers_fit_the_cores_and_the_memory(cores, memory, workers, spares):
    machine = Machine(cores, memory)
    assert (machine.workers, machine.spare_workers) == (workers, spares)
