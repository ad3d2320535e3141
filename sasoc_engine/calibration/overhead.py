"""Fits the time that each request takes beyond its effort, so that as many start on time as really did."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from sasoc_engine.calibration.past import RESPONSE, PastWeeks
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.demand.gaps import runs
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats, Ints
from sasoc_engine.roots import root
from sasoc_engine.simulation.replay import is_within

MOST_OVERHEAD = 2.0  # times the mean effort
_PLAUSIBLE_OVERHEAD = 0.5  # likewise; waits that need more, and break no SLA, are not taken for queueing
_NO_WAIT = 0.05  # likewise
_PRECISION = 0.001  # of the most overhead
_TIE = 1e-9  # many overheads may give just the real share, and only the least is a root
_TELLING_SHARE = 0.85  # on time; nearer to all, the share hardly changes with the overhead
_ODD = 3.5  # robust standard deviations among the days; the usual limit for an outlier
_MAD_TO_SD = 1.4826
_LEAST_DAYS = 10  # among which one can be odd

Slowed = Callable[[float], Behaviour]  # the desk with so many minutes more for each request


def overhead_from_waits(past: PastWeeks, record: Record, slowed: Slowed) -> float | None:
    """None where the waits for a start tell nothing about it. One odd spell, as of an outage, has no say."""
    known = record.known[past.real.rows] & record.has_starts
    overhead = _overhead_of(past, slowed, known)
    if overhead is None:
        return None
    days = (record.opened[past.real.rows] // DAY_MINUTES).astype(np.int64)
    odd = _odd_spell(past, slowed(overhead), known, days)
    without = _overhead_of(past, slowed, known & ~odd) if odd.any() else None
    return overhead if without is None else without


def _odd_spell(past: PastWeeks, behaviour: Behaviour, known: Bools, days: Ints) -> Bools:
    """The requests of days whose replay errs quite unlike the others', for up to a week.

    Odd days that recur are part of how the desk works, and stay in the fit.
    """
    seen, day, requests = np.unique(days[known], return_inverse=True, return_counts=True)
    if len(seen) < _LEAST_DAYS:
        return np.zeros_like(known)
    real, replayed = (
        np.minimum(took[..., RESPONSE], past.real.age)[..., known]
        for took in (past.real.took, past.simulate(behaviour))
    )
    is_unlike = np.abs(real - replayed) > _NO_WAIT * past.effort_minutes.mean()
    slower = np.bincount(day, (np.sign(real - replayed) * is_unlike).mean(axis=0)) / requests
    off = slower - np.median(slower)
    off /= np.maximum(_MAD_TO_SD * np.median(np.abs(off)), requests**-0.5)
    return np.isin(days, np.r_[_lone_spell(seen, off), _lone_spell(seen, -off)])


def _lone_spell(days: Ints, off: Floats) -> Ints:
    """`off` is in standard deviations. A spell has an odd day, and lasts while its queue still shows."""
    spells = [days[first:end] for first, end in runs(off > 1) if off[first:end].max() > _ODD]
    return spells[0] if len(spells) == 1 and np.ptp(spells[0]) < 7 else days[:0]


def _overhead_of(past: PastWeeks, slowed: Slowed, known: Bools) -> float | None:
    """From the waits of those requests."""
    real = past.real
    waits = real.took[:, RESPONSE]
    deadlines = np.where(real.judged()[:, RESPONSE] & known, real.allowed[:, RESPONSE], np.nan)
    has_slas = np.isfinite(deadlines).sum() >= ENOUGH_OBSERVATIONS
    if has_slas and is_within(waits, deadlines)[np.isfinite(deadlines)].mean() <= _TELLING_SHARE:
        return _match_waits(past, slowed, deadlines)

    # With nearly all on time, or no such SLA, the longer waits of all requests tell more.
    if known.sum() >= ENOUGH_OBSERVATIONS:
        effort = float(past.effort_minutes.mean())
        limit = max(float(np.quantile(waits[known], _TELLING_SHARE, method="lower")), _NO_WAIT * effort)
        if (judged := known & (real.age >= limit)).any():
            overhead = _match_waits(past, slowed, np.where(judged, limit, np.nan))
            if overhead <= _PLAUSIBLE_OVERHEAD * effort:
                return overhead
    return _match_waits(past, slowed, deadlines) if has_slas else None


def _match_waits(past: PastWeeks, slowed: Slowed, limits: Floats) -> float:
    """The least overhead at which no more requests start within their limits than really did."""
    judged = np.isfinite(limits)

    def log_odds(took: Floats) -> float:
        """Of starting in time. They fall about evenly with the overhead, so few replays find the root."""
        within = np.count_nonzero(is_within(took[..., RESPONSE], limits), axis=-1).mean()
        return math.log((within + 0.5) / (judged.sum() - within + 0.5))

    real = log_odds(past.real.took) + _TIE

    @cache
    def too_quick_by(overhead: float) -> float:
        return log_odds(past.simulate(slowed(overhead))) - real

    most = MOST_OVERHEAD * float(past.effort_minutes.mean())
    if too_quick_by(0.0) < 0:
        return 0.0
    return most if too_quick_by(most) > 0 else root(too_quick_by, 0.0, most, _PRECISION * most)
