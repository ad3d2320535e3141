"""Whether the week so far says anything about its rest. At some desks it does, and at others it misleads."""

from typing import NamedTuple

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, Floats

_USUAL_OF_WEEKS = 3  # a past week is set against so many before it
_LEAST_WEEKS = 4
_CLEAR = 2.0  # standard errors of the slope that chance could explain
_WHOLE = 0.99  # of a week, observed


class Pace(NamedTuple):
    so_far: float  # the requests that have come, over those forecast
    factor: float  # on the forecast of the rest
    weeks: int  # of the past that could be compared


def pace_of(history: History, demand: DemandModel, minute: float) -> Pace:
    """`history` ends at that minute of the planned week. Its past shows how much of a surprise lasts."""
    week, within = np.divmod(history.minute, WEEK_MINUTES)
    this_week = (demand.week_start - history.start).days // 7
    hours_gone = (minute / 60 - np.arange(WEEK_HOURS)).clip(0, 1)
    so_far = ((week == this_week).sum() + 1) / (demand.rates.sum(axis=(0, 1)) @ hours_gone + 1)

    whole = np.flatnonzero(history.exposure[:this_week].mean(axis=1) >= _WHOLE)
    counts = np.array([np.bincount(within[week == one] >= minute, minlength=2) for one in whole]).reshape(
        -1, 2
    )
    surprises = [
        np.log((counts[place] + 1) / (counts[place - _USUAL_OF_WEEKS : place].mean(axis=0) + 1))
        for place in range(_USUAL_OF_WEEKS, len(counts))
    ]
    slope = _lasting_share(*np.transpose(surprises)) if len(surprises) >= _LEAST_WEEKS else 0
    return Pace(float(so_far), float(so_far**slope), len(surprises))


def _lasting_share(early: Floats, late: Floats) -> float:
    """The slope of the rest's surprise on the start's, shrunk to nothing unless it is clear."""
    spread = early @ early
    if not spread:
        return 0
    slope = early @ late / spread
    variance = ((late - slope * early) ** 2).sum() / (len(early) - 1) / spread
    return float(np.clip(slope - _CLEAR**2 * variance / slope, 0, 1)) if slope > 0 else 0
