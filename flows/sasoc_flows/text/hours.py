"""Weekly hours, written as a planner and a configuration write them."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sasoc_engine.model.system import DAY_MINUTES, WEEKDAYS, Bools, Shift, Window, weekly_windows
from sasoc_flows.text.formatting import listed

_MOST_LISTED = 4


def describe_windows(windows: Iterable[Window]) -> str:
    """For example `Sun-Thu 22:00-06:00; Sat 09:00-13:00`."""
    return "; ".join(_phrases(windows))


def stretches(minutes: Bools) -> str:
    """Some minutes of the week: `Mon-Fri 22:00-07:00 and Sat 22:00 to Mon 07:00`."""
    said = _phrases(weekly_windows(minutes))
    return listed(said if len(said) <= _MOST_LISTED else [*said[:_MOST_LISTED], "other hours"])


def days_of(hours: Bools) -> str:
    """The days that have some of these hours of the week: `Monday and Saturday`."""
    return listed([day for day, own in zip(WEEKDAYS, hours.reshape(7, -1), strict=True) if own.any()])


def shift_hours(shift: Shift) -> dict[str, str]:
    """Its `days`, `start` and `end`."""
    first = shift.windows[0]
    return {
        "days": _days({window.start_minute // DAY_MINUTES for window in shift.windows}),
        "start": _start(first.start_minute),
        "end": _end(first.start_minute + first.minutes),
    }


def describe_breaks(shift: Shift) -> str:
    """For example `15 min at 10:00 and 30 min starting 12:00-14:00`."""
    phrases = []
    for pause in shift.breaks:
        begins = shift.windows[0].start_minute
        earliest, latest = _start(begins + pause.earliest), _start(begins + pause.latest)
        when = f"at {earliest}" if earliest == latest else f"starting {earliest}-{latest}"
        phrases.append(f"{pause.minutes} min {when}")
    return listed(phrases)


def _phrases(windows: Iterable[Window]) -> list[str]:
    days_at: dict[str, set[int]] = defaultdict(set)
    long = []
    for window in sorted(windows, key=lambda window: window.start_minute):
        start = window.start_minute
        end = start + window.minutes
        if window.minutes <= DAY_MINUTES:
            days_at[f"{_start(start)}-{_end(end)}"].add(start // DAY_MINUTES % 7)
        else:
            last_day = _day((end - 1) // DAY_MINUTES)
            long.append(f"{_day(start // DAY_MINUTES)} {_start(start)} to {last_day} {_end(end)}")
    return [*(f"{_days(days)} {times}" for times, days in days_at.items()), *long]


def _days(days: Collection[int]) -> str:
    """Runs may pass the week's end, as `Sat-Wed` does."""
    runs = []
    for first in sorted(day for day in days if (day - 1) % 7 not in days):
        last = first
        while (last + 1) % 7 in days:
            last += 1
        runs.append("-".join(map(_day, sorted({first, last}))))
    return ", ".join(runs) or "Mon-Sun"


def _day(day: int) -> str:
    return WEEKDAYS[day % 7][:3]


def _start(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def _end(minute: int) -> str:
    return _start(minute) if minute % DAY_MINUTES else "24:00"
