"""Deadlines on a clock that runs only in business hours.

Real time is laid out minute by minute from the planned week on, so holidays, the calendar's own time zone
and clock changes in either zone need no rules of their own: a real minute is open or it is not.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from sasoc_engine.compiling import compiled
from sasoc_engine.model.findings import FindingError, found
from sasoc_engine.model.request import MINUTE_MS, WEEK_MS
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Calendar, Floats, Ints, weekly_mask

_QUARTER = 15  # minutes; every zone changes its offset on a quarter of an hour
_MOST_WEEKS = 1024
_ROUNDING = 1e-7  # minutes


class BusinessClock:
    """A calendar as a system sees it: on the system's wall clock, from the planned week's Monday."""

    def __init__(self, calendar: Calendar, timezone: str, week_start: date, longest_minutes: float) -> None:
        weeks = 2
        while True:
            wall, is_open = _real_minutes(calendar, timezone, week_start, weeks)
            if is_open[wall >= WEEK_MINUTES].sum() > longest_minutes:
                break
            if weeks >= _MOST_WEEKS:
                raise FindingError(found("calendar_hardly_open", subject=calendar.name))
            weeks *= 2
        # A time that comes twice is read as its first pass; one that is skipped, as the moment after.
        real = np.searchsorted(np.maximum.accumulate(wall), np.arange(WEEK_MINUTES))
        self._is_open = is_open[real]
        self._open_before: Ints = (np.cumsum(is_open) - is_open)[real]
        self._open_minutes = wall[is_open]

    def deadlines(self, arrival_ms: Ints, within_ms: int) -> Ints:
        """When so much open time has passed. Each simulated week reads the planned week's calendar."""
        arrivals = np.ascontiguousarray(arrival_ms, np.int64)
        return _deadlines(arrivals, max(within_ms, 1), self._is_open, self._open_before, self._open_minutes)


class PastClock:
    """A calendar over some past weeks. Times are wall-clock minutes after their first Monday."""

    def __init__(self, calendar: Calendar, timezone: str, monday: date, weeks: int) -> None:
        wall, is_open = _real_minutes(calendar, timezone, monday, weeks)
        self._open_before = np.r_[0, np.bincount(wall[is_open], minlength=len(wall)).cumsum()].astype(float)

    def time_to_run(self, start: Floats, end: Floats, share: Floats) -> Floats:
        """How long after each start the clock has run that share of its open time up to the end."""
        minutes = np.arange(len(self._open_before))
        at_start, at_end = (np.interp(moment, minutes, self._open_before) for moment in (start, end))
        # A little less, so that time which runs out at closing does not end at the next opening.
        wanted = at_start + share * (at_end - at_start) - _ROUNDING
        after = self._open_before.searchsorted(wanted)
        reached = after - (self._open_before[after] - wanted)
        return np.asarray((reached - start).clip(0, end - start))


@compiled
def _deadlines(
    arrival_ms: Ints, within_ms: int, is_open: Bools, open_before: Ints, open_minutes: Ints
) -> Ints:
    deadlines = np.empty_like(arrival_ms)
    for row, arrival in enumerate(arrival_ms):
        week, offset = divmod(arrival, WEEK_MS)
        minute, part = divmod(offset, MINUTE_MS)
        due = open_before[minute] * MINUTE_MS + part * is_open[minute] + within_ms
        # Counted to the last open millisecond, so time that runs out at closing is not due at opening.
        minute, part = divmod(due - 1, MINUTE_MS)
        deadlines[row] = week * WEEK_MS + open_minutes[minute] * MINUTE_MS + part + 1
    return deadlines


def wall_clock(timezone: str, monday: date, weeks: int) -> Ints:
    """What the wall clock shows at each real minute from that Monday on, in minutes after its 00:00."""
    return _wall_minutes(timezone, timezone, monday, weeks)


def _real_minutes(calendar: Calendar, timezone: str, week_start: date, weeks: int) -> tuple[Ints, Bools]:
    """For each real minute, what the system's wall clock shows, and whether the calendar is open."""
    wall = wall_clock(timezone, week_start, weeks)
    there = _wall_minutes(calendar.timezone, timezone, week_start, weeks)
    holidays = [(holiday - week_start).days for holiday in calendar.holidays]
    return wall, weekly_mask(calendar.windows)[there % WEEK_MINUTES] & ~np.isin(there // 1440, holidays)


def _wall_minutes(shown_in: str, origin_in: str, week_start: date, weeks: int) -> Ints:
    """What a zone's wall clock shows, in minutes after that Monday's 00:00, at each real minute."""
    monday, zone = datetime.combine(week_start, time()), ZoneInfo(shown_in)
    origin = monday.replace(tzinfo=ZoneInfo(origin_in)).astimezone(UTC)
    quarters = (origin + timedelta(minutes=minute) for minute in range(0, weeks * WEEK_MINUTES, _QUARTER))
    shown = [(at.astimezone(zone).replace(tzinfo=None) - monday) // timedelta(minutes=1) for at in quarters]
    return np.add.outer(np.array(shown, dtype=np.int64), np.arange(_QUARTER)).ravel()
