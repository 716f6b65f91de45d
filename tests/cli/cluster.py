"""A Dask cluster on loopback. Prints its address, and how much it did once its input closes.

An argument chooses the port.
"""

import sys

from distributed import LocalCluster

if __name__ == "__main__":
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
    options["scheduler_port"] = int(sys.argv[1]) if sys.argv[1:] else 0
    with LocalCluster(
        host="127.0.0.1", protocol="tcp", dashboard_address=None, **options
    ) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
        print(cluster.workers[0].state.executed_count, "tasks")
