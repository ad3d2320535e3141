"""Checks one person's shifts against a roster's rules, from real times alone. It imports nothing of SASOC."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

DAY = timedelta(days=1)


class Worked(NamedTuple):
    shift: object
    start: datetime  # on the desk's clock, with its zone or offset
    end: datetime

    @property
    def day(self):
        return self.start.date()


def between(earlier, later):
    """Real hours. Python subtracts two times of one zone by the wall clock."""
    return (later.astimezone(UTC) - earlier.astimezone(UTC)) / timedelta(hours=1)


def faults(
    worked,
    first,
    last,
    *,
    max_hours,
    min_hours=0,
    shifts=None,
    days=None,
    leave=(),
    start=date.min,
    end=date.max,
    min_rest=11,
    weekly_rest=35,
    max_days_in_a_row=6,
    min_days_in_a_row=1,
    min_days_off=1,
    max_weekends_in_a_row=None,
):
    """The names of the rules that are broken from the first Monday to the last Sunday. Rests are in hours."""
    worked = sorted(worked, key=lambda one: one.start)
    dates = [first + DAY * day for day in range((last - first).days + 1)]
    working = {one.day for one in worked}
    runs = [(works, len(list(run))) for works, run in groupby(dates, working.__contains__)]
    weekends = [bool({day, day + DAY} & working) for day in dates[5::7]]
    hours = Counter()
    for one in worked:
        hours[one.day - DAY * one.day.weekday()] += between(one.start, one.end)
    stretches = [[one] for one in worked[:1]]
    for one, following in pairwise(worked):
        if between(one.end, following.start) >= weekly_rest:
            stretches.append([])
        stretches[-1].append(following)
    away = {*leave, *(day for day in dates if not start <= day <= end)}
    whole_weeks = [day for day in dates[::7] if not any(day + DAY * later in away for later in range(8))]

    is_broken = {
        "one_shift_a_day": len(working) < len(worked),
        "shifts": shifts is not None and any(one.shift not in shifts for one in worked),
        "days": days is not None and any(one.day.weekday() not in days for one in worked),
        "employment": any(not start <= one.day <= end for one in worked),
        "leave": any({one.day, (one.end - timedelta(minutes=1)).date()} & set(leave) for one in worked),
        "max_hours": any(total > max_hours for total in hours.values()),
        "min_hours": any(hours[monday] < min_hours for monday in whole_weeks),
        "min_rest": any(between(one.end, following.start) < min_rest for one, following in pairwise(worked)),
        "weekly_rest": bool(weekly_rest) and any((one[-1].day - one[0].day).days >= 6 for one in stretches),
        "max_days_in_a_row": any(works and length > max_days_in_a_row for works, length in runs),
        "min_days_in_a_row": any(works and length < min_days_in_a_row for works, length in runs[1:-1]),
        "min_days_off": any(not works and length < min_days_off for works, length in runs[1:-1]),
        "max_weekends_in_a_row": max_weekends_in_a_row is not None
        and any(works and len(list(run)) > max_weekends_in_a_row for works, run in groupby(weekends)),
    }
    return {rule for rule, broken in is_broken.items() if broken}
