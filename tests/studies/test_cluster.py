import contextlib
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

from stsp.studies import cluster
from stsp.studies.batch import Batch, Task, Workers
from tests.studies.batches import finished


@contextlib.contextmanager
def scheduler(port):
    command = [sys.executable, Path(__file__).parents[1] / "cli" / "cluster.py", str(port)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            yield
        finally:
            process.kill()


def under_way(workers, gate):
    """Two tasks end at once, and the other four only when the gate exists."""
    wait = f"import os, time\nwhile not os.path.exists({str(gate)!r}): time.sleep(0.01)"
    works = [partial(abs, -1), partial(abs, -2), *[partial(exec, wait, {})] * 4]
    tasks = [Task(key, work, 60, lambda result, _: result) for key, work in enumerate(works)]
    batch = Batch(workers, tasks, len(tasks))
    while len(batch.results) < 2 and not batch.wait(0.01):
        pass
    return batch


def test_batches_outlive_a_restart_and_say_what_a_lost_scheduler_cost(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1.0)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    address, whole = f"tcp://127.0.0.1:{port}", {0: 1, 1: 2} | dict.fromkeys(range(2, 6))
    with cluster.Cluster(address) as executor:
        workers = Workers(executor)
        with scheduler(port):
            interrupted = under_way(workers, tmp_path / "open")
        (tmp_path / "open").touch()
        with scheduler(port):
            assert finished(interrupted) == whole
            assert finished(under_way(workers, tmp_path / "open")) == whole
            monkeypatch.setattr(cluster, "RESTART_SECONDS", 0)
            abandoned = under_way(workers, tmp_path / "shut")
        abandoned.wait()
    assert abandoned.results == {0: 1, 1: 2}
    assert abandoned.error == (
        f"No Dask scheduler answers at “{address}”. 4 of the 6 solves are missing."
    )
