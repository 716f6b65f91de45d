import pytest

from stsp.core.result import Result
from stsp.ui.plan.clicks import patience_after


def last_answer(status, **seconds):
    return Result(problem="tour", formulation="auto", status=status, seconds=seconds)


def test_an_edit_waits_for_a_proof_as_quick_as_the_last():
    assert patience_after(None) < 0.6 < patience_after(last_answer("optimal", solve=0.6))


@pytest.mark.parametrize(
    "last",
    [last_answer("optimal", solve=5.0), last_answer("feasible", solve=0.1), last_answer("optimal")],
    ids=["slow proof", "no proof", "not timed"],
)
def test_an_edit_waits_no_longer_where_no_quick_proof_is_likely(last):
    assert patience_after(last) == patience_after(None)
