import contextlib
import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stsp.core.errors import InputError
from stsp.plan.clock import format_clock, parse_clock

HALF_PAST_EIGHT = [
    *("8:30", " 08:30 ", "08:30:00", "8:30 AM", "8:30am", "8:30\u202fa.m.", "8.30", "8h30", "0830"),
    *("2019-03-22 08:30:00", "2019-03-22T08:30:00+02:00", "2019-03-22T08:30:00.000Z"),
    *("22.3.2019 8.30", "3/22/19 8:30 AM", "22-Mar-2019 08:30", "March 22, 2019 8:30 AM"),
    *("0.354166667", "0,354166667", 8.5 / 24, 43546 + 8.5 / 24),
    *(dt.time(8, 30), dt.time(8, 29, 59, 999_000), dt.datetime(2019, 3, 22, 8, 30)),
    dt.timedelta(hours=8.5),
]


@pytest.mark.parametrize("value", HALF_PAST_EIGHT)
def test_every_spelling_gives_the_same_time(value):
    assert parse_clock(value) == 8.5 * 3600


@pytest.mark.parametrize(
    ("value", "hours"),
    [("12:00 AM", 0), ("12 pm", 12), ("5 PM", 17), ("24:00", 24), ("25:30", 25.5), (9, 9)],
)
def test_noon_midnight_and_beyond(value, hours):
    assert parse_clock(value) == hours * 3600


@pytest.mark.parametrize(
    "value",
    [
        *("", "soon", "8:75", "13:00 PM", "-8:30", "8:00-10:00", "2019-03-22", "22.03.19", "8.5"),
        *(8.3, 480, 30_600, -0.5, float("nan"), True, None, dt.date(2019, 3, 22)),
    ],
)
def test_what_is_unclear_is_refused(value):
    with pytest.raises(InputError, match="not a time of day"):
        parse_clock(value)


def test_format_rounds_to_the_minute_and_marks_the_next_day():
    assert [format_clock(s) for s in (30_629, 30_630, 86_390)] == ["08:30", "08:31", "00:00 +1 d"]
    assert parse_clock(format_clock(90_000)) == 90_000
    assert parse_clock("08:30:15") == 30_615


@settings(derandomize=True, database=None, deadline=None)
@given(st.text("0123456789:.,-+/ apmhTZd٣") | st.floats() | st.integers())
def test_any_value_gives_a_time_or_our_error(value):
    with contextlib.suppress(InputError):
        assert parse_clock(value) >= 0
