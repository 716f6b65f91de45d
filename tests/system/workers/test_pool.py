import os
import sys
import time
from dataclasses import replace
from functools import partial

import psutil
import pytest

from stsp import InputError, Stop
from stsp.files.examples import example
from stsp.solving.jobs import outcome, solve_job
from stsp.streets.choose import random_junctions
from stsp.streets.load import load_network
from stsp.streets.traffic import Rules, under
from stsp.system.workers import pool as pools
from stsp.system.workers import rota
from stsp.system.workers.job import Job, StoppedError, WorkerError
from stsp.system.workers.pool import WorkerPool
from tests.system.workers import tasks


@pytest.fixture
def pool():
    running = WorkerPool(1, grace=0.5)
    yield running
    running.shutdown(cancel_futures=True)


def until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def under_way(job):
    until(lambda: job.progress is not None or job.done())
    return job


def test_jobs_wait_their_turn_on_one_warm_worker(pool):
    first = under_way(pool.submit(tasks.until_stopped))
    second, third = pool.submit(tasks.noisy), pool.submit(os.getpid)
    assert [pool.place_in_queue(job) for job in (first, second, third)] == [0, 1, 2]
    second.stop()
    assert pool.place_in_queue(third) == 1
    first.stop()
    assert (first.result(), third.result()) == ("ended by itself", first.progress)
    assert pool.submit(tasks.noisy).result() == 42
    pool.shutdown()
    assert not psutil.pid_exists(first.progress)


def test_a_deadline_ends_a_task_that_does_not_listen(pool):
    job = pool.enqueue(Job(tasks.deaf, deadline=0.1))
    assert isinstance(job.exception(), StoppedError)
    assert job.progress == "best so far"


def test_loading_a_task_takes_none_of_its_time_but_has_a_limit(pool, monkeypatch):
    assert pool.enqueue(Job(tasks.SlowToLoad(1.5), deadline=0.5)).result() == "done"
    monkeypatch.setattr(pools, "LOADING_SECONDS", 0.1)
    with pytest.raises(StoppedError, match="time ran out"):
        pool.enqueue(Job(tasks.SlowToLoad(600), deadline=0.1)).result()


def test_faults_give_messages_and_the_next_job_works(pool):
    with pytest.raises(WorkerError, match="ran out of memory"):
        pool.submit(tasks.greedy).result()
    with pytest.raises(InputError, match="neither a file nor a sample"):
        pool.submit(load_network, "atlantis").result()
    assert pool.submit(tasks.noisy).result() == 42


def test_a_killed_worker_leaves_its_best_route(pool):
    case = example("manhattan")
    nodes = random_junctions(under(case.streets, Rules()), int(case.problem.depot), 400, seed=1)
    problem, worker = replace(case.problem, stops=map(Stop, nodes)), pool.submit(os.getpid).result()
    job = under_way(pool.enqueue(solve_job(problem, time_limit=600)))
    psutil.Process(worker).kill()
    result = outcome(job, problem, "auto")
    assert (result.status, len(result.served)) == ("feasible", 400)
    assert "ended unexpectedly" in result.notes[-1]
    assert pool.enqueue(solve_job(case.problem, time_limit=60)).result().status == "optimal"


def test_two_named_solves_at_once():
    problem = example("tour").problem
    with WorkerPool(2) as two:
        jobs = [
            two.enqueue(solve_job(problem, formulation=n, time_limit=60)) for n in ("scf", "mcf")
        ]
        one, other = (job.result() for job in jobs)
    assert (one.status, one.objective) == (other.status, pytest.approx(other.objective))
    assert one.model.variables < other.model.variables


def test_workers_start_on_demand_and_one_fresh_one_outlasts_idleness(monkeypatch, tmp_path):
    monkeypatch.setattr(pools, "IDLE_SECONDS", 0.1)
    others = set(psutil.Process().children())

    def workers():
        return {one.pid for one in set(psutil.Process().children()) - others}

    with WorkerPool(8, spares=2, warm_up=partial(tasks.slow_the_first_time, tmp_path)) as pool:
        # The first job comes while its worker is still warming up, and must start no rival.
        until(lambda: any(tmp_path.iterdir()))
        (ready,) = workers()
        jobs = [under_way(pool.submit(tasks.until_stopped)) for _ in range(2)]
        used = {job.progress for job in jobs}
        for job in jobs:
            job.stop()
        assert jobs[0].progress == ready
        until(lambda: len(left := workers()) == 1 and not left & used)


def test_a_long_job_makes_way_and_starts_again_unless_it_is_stopped(monkeypatch):
    monkeypatch.setattr(rota, "TRIAL_SECONDS", 0.5)
    pool = WorkerPool(1, spares=1)
    try:
        seated = under_way(pool.enqueue(Job(tasks.until_stopped, in_batch=True)))
        late, later = (pool.submit(tasks.until_stopped) for _ in range(2))
        until(lambda: (pool.place_in_queue(late), pool.place_in_queue(later)) == (1, 2))
        assert pool.submit(tasks.noisy).result() == 42
        later.stop()
        assert isinstance(later.exception(), StoppedError)
        assert later.progress
        assert not late.done()
        late.progress = None
        seated.stop()
        under_way(late).stop()
        assert late.result() == "ended by itself"
    finally:
        pool.shutdown(cancel_futures=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives threads priorities")
def test_a_long_job_gives_way_to_a_quick_one_and_its_worker_recovers():
    with WorkerPool(1, spares=1) as pool:
        long = under_way(pool.enqueue(Job(tasks.niceness_until_stopped, in_batch=True)))
        worker, usual = long.progress
        quick = pool.submit(tasks.until_stopped)
        try:
            until(lambda: long.progress[1] > usual)
        finally:
            for job in (quick, long):
                job.stop()
                until(job.done)
        after = under_way(pool.submit(tasks.niceness_until_stopped))
        after.stop()
    assert after.progress == (worker, usual)
