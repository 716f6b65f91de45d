"""A Dask cluster on loopback. Prints its address, and how much it did once its input closes."""

import sys

from distributed import LocalCluster

if __name__ == "__main__":
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
    with LocalCluster(
        host="127.0.0.1", protocol="tcp", dashboard_address=None, **options
    ) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
        print(cluster.workers[0].state.executed_count, "tasks")
