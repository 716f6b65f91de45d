import pytest

from stsp.core.errors import InputError
from stsp.files.stops.choices import Choices
from stsp.files.stops.stop_list import parse_stops
from stsp.plan.clock import format_clock


def read(depot, window, heading="window", **answers):
    text = f"node;{heading}\n1;{depot}\n2;{window}"
    found = parse_stops(text.encode(), "f", Choices(answers=answers))
    ends = (found.stops[1].earliest, found.stops[1].latest)
    return "-".join("" if t is None else format_clock(t) for t in ends), bool(found.warnings)


@pytest.mark.parametrize(
    ("depot", "window", "meant"),
    [
        ("8:00-17:00", "2:00 - 4:00 PM", "14:00-16:00"),
        ("", "11-1pm", "11:00-13:00"),
        ("", "12:30 to 2 PM", "12:30-14:00"),
        ("", "9am-5", "09:00-17:00"),
        ("", "0830-1020", "08:30-10:20"),
        ("", "8.30–10.15", "08:30-10:15"),
        ("", "before 10:30", "-10:30"),
        ("", "18:00-00:00", "18:00-00:00 +1 d"),
        ("7:00-12:00", "6:00-10:00", "06:00-10:00"),
        ("4:00-12:00", "5:00-6:00", "05:00-06:00"),
        ("", "02/03/2026 23:00 - 03/03/2026 01:00", "23:00-01:00 +1 d"),
        ("", "3/2/2026 11:00 PM - 3/3/2026 1:00 AM", "23:00-01:00 +1 d"),
        ("22:00-30:00", "8:00-23:00", "08:00-23:00"),
        ("", "2026-03-02 23:00 - 2026-03-03 01:00", "23:00-01:00 +1 d"),
    ],
)
def test_what_is_certain_is_read_without_a_word(depot, window, meant):
    assert read(depot, window) == (meant, False)


@pytest.mark.parametrize(
    ("depot", "window", "likeliest"),
    [
        ("0-1440", "1020-1140", "17:00-19:00"),
        ("800-1700", "930-1100", "09:30-11:00"),
        ("", "28800-36000", "08:00-10:00"),
        ("", "8.5-10.25", "08:30-10:15"),
        ("", "9-17", "09:00-17:00"),
        ("", "9:00-5:00", "09:00-17:00"),
        ("8:00-12:00", "2:00-4:00", "14:00-16:00"),
        ("8:00-12:00", "after 2:00", "14:00-"),
        ("", "22:00-2:00", "22:00-02:00 +1 d"),
        ("22:00-6:00", "3:00-4:00", "03:00 +1 d-04:00 +1 d"),
    ],
)
def test_what_is_in_doubt_is_said(depot, window, likeliest):
    assert read(depot, window) == (likeliest, True)


def test_an_answer_settles_it():
    assert read("0-1440", "1020-1140", times="clock") == ("10:20-11:40", False)
    assert read("", "2:00-4:00", half="afternoon") == ("14:00-16:00", False)
    assert read("8:30-12:00", "1-2", times="hours-from-start") == ("09:30-10:30", False)
    assert read("480-900", "540-600", "window (min)") == ("09:00-10:00", False)


@pytest.mark.parametrize(
    ("window", "cause"), [("14:00-2:30", "Is 14:30 meant"), ("8-10, 14-16", "not one window")]
)
def test_what_cannot_be_told_is_refused(window, cause):
    with pytest.raises(InputError, match=cause):
        read("", window)
