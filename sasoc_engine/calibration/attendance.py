"""Who works on a holiday: as the planner states, as past holidays show, or else as the SLAs suggest."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.record import NOBODY, Record
from sasoc_engine.calibration.results import Source
from sasoc_engine.model.system import DAY_MINUTES, Floats, ServiceSystem

_CLOSED = 0.1  # of a usual day's people, work or requests; a holiday with less is one on which the desk shuts
_ALL = 0.9  # likewise; absence alone makes so much
_WEEKS_AROUND = np.array([-3, -2, -1, 1, 2, 3])  # whose same weekday shows what is usual


class Attendance(NamedTuple):
    share: float  # of the day's people
    source: Source


def on_holiday(
    day: date,
    system: ServiceSystem,
    record: Record | None,
    past: Collection[date],
    is_closed: bool | None,
    requests: float,
) -> Attendance:
    """`requests` are those expected on that day, over an ordinary day's."""
    seen = _seen(record, past) if record else None
    if is_closed is not None:
        return Attendance(0 if is_closed else seen or 1, "stated")
    if seen is not None:
        return Attendance(seen, "estimated")
    clocks_stop = all(sla.clock and day in sla.clock.holidays for sla in system.slas)
    return Attendance(0 if clocks_stop or requests < _CLOSED else 1, "assumed")


def _seen(record: Record, holidays: Collection[date]) -> float | None:
    """The median over past holidays. Without people, a log shows only whether any work was done."""
    activity = _activity(record)
    shares = []
    for day in ((holiday - record.history.start).days for holiday in holidays):
        around = day + 7 * _WEEKS_AROUND
        around = around[(around >= 0) & (around < len(activity))]
        usual = np.median(activity[around]) if len(around) else 0
        if 0 <= day < len(activity) and usual > activity.mean() / 2:
            shares.append(activity[day] / usual)
    if not shares:
        return None
    share = float(np.median(shares))
    if share < _CLOSED:
        return 0.0
    return share if share < _ALL and duty.shows_duty(record) else 1.0


def _activity(record: Record) -> Floats:
    """By whole day of the record, the people who handled a request, or else the requests handled."""
    moments = np.where(np.isfinite(record.started), record.started, record.resolved)
    days = int(record.known_until // DAY_MINUTES)
    handled = ~record.abandoned & (moments >= 0) & (moments < days * DAY_MINUTES)
    day = (moments[handled] // DAY_MINUTES).astype(np.int64)
    if duty.shows_duty(record):
        agent = record.agent[handled]
        day = np.unique((agent * days + day)[agent != NOBODY]) % days
    return np.bincount(day, minlength=max(days, 1)).astype(np.float64)
