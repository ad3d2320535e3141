import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from made_up import daily
from sasoc_engine.model.system import WEEKDAYS, Window
from sasoc_flows.text.hours import describe_windows

DAYS = [day[:3] for day in WEEKDAYS]


@pytest.mark.parametrize(
    ("windows", "text"),
    [
        (daily(range(5), 8, 8), "Mon-Fri 08:00-16:00"),
        (daily((6, 0, 1, 2, 3), 22, 8), "Sun-Thu 22:00-06:00"),
        (daily(range(7), 0, 24), "Mon-Sun 00:00-24:00"),
        (daily((0, 2, 3), 16, 8), "Mon, Wed-Thu 16:00-24:00"),
        (daily([0], 14, 4) + daily([0], 9, 4), "Mon 09:00-13:00; Mon 14:00-18:00"),
        (daily([4], 18, 62), "Fri 18:00 to Mon 08:00"),
    ],
)
def test_windows_read_as_a_planner_writes_them(windows, text):
    assert describe_windows(windows) == text


def parse(text):
    for days, *clock in re.findall(r"([A-Za-z][^;]*) (\d\d):(\d\d)-(\d\d):(\d\d)", text):
        start, end = (60 * int(hour) + int(minute) for hour, minute in (clock[:2], clock[2:]))
        for stretch in days.split(", "):
            first, last = DAYS.index(stretch[:3]), DAYS.index(stretch[-3:])
            for day in range(first, first + (last - first) % 7 + 1):
                yield Window(day % 7 * 1440 + start, (end - start) % 1440 or 1440)


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sets(st.integers(0, 6), min_size=1), st.integers(0, 1439), st.integers(1, 1440)))
)
def test_the_text_loses_nothing(patterns):
    windows = {Window(day * 1440 + start, minutes) for days, start, minutes in patterns for day in days}
    assert set(parse(describe_windows(tuple(windows)))) == windows
