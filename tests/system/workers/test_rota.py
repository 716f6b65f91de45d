import pytest

from stsp.system.workers.job import Job
from stsp.system.workers.rota import QUICK_SECONDS, TRIAL_SECONDS, Rota


class Timed(Job):
    seconds = 0.0


def arrive(rota, count, **options):
    rota.jobs += (jobs := [Timed(print, **options) for _ in range(count)])
    rota.running.update(rota.due())
    return jobs


@pytest.mark.parametrize("in_batch", [False, True])
def test_edits_pass_two_long_solves_or_a_batch(in_batch):
    rota = Rota(seats=2, spares=2)
    long = arrive(rota, 2, in_batch=in_batch)
    assert rota.running == set(long)
    for job in long:
        job.seconds = 0.0 if in_batch else QUICK_SECONDS + 1
    rota.due()
    assert not any(map(rota.should_give_way, long))
    edits = arrive(rota, 3)
    assert rota.running == {*long, *edits[:2]}
    assert [rota.place(job) for job in edits] == [0, 0, 1]
    assert [rota.should_give_way(job) for job in (*long, edits[0])] == [True, True, False]


def test_a_long_job_with_no_seat_is_sent_back_and_keeps_its_turn():
    rota = Rota(seats=1, spares=1)
    (task,), (solve,) = arrive(rota, 1, in_batch=True), arrive(rota, 1)
    task.seconds = solve.seconds = TRIAL_SECONDS + 1
    rota.due()
    assert (rota.has_overstayed(task), rota.has_overstayed(solve)) == (False, True)
    rota.send_back(solve)
    (edit,) = arrive(rota, 1)
    assert (rota.running, rota.place(solve)) == ({task, edit}, 1)
    rota.remove(task)
    (next_task,) = arrive(rota, 1, in_batch=True)
    assert (rota.running, rota.place(next_task)) == ({solve, edit}, 1)


def test_a_second_batch_leaves_a_spare_for_edits():
    rota = Rota(seats=2, spares=2)
    first, second = arrive(rota, 2, in_batch=True), arrive(rota, 2, in_batch=True)
    assert rota.running == {*first, second[0]}
    assert arrive(rota, 1)[0] in rota.running


def test_without_spares_all_take_turns():
    rota = Rota(seats=1, spares=0)
    jobs = [arrive(rota, 1, in_batch=in_batch)[0] for in_batch in (True, False, True, False)]
    for job in jobs:
        rota.running.update(rota.due())
        assert rota.running == {job}
        rota.remove(job)
