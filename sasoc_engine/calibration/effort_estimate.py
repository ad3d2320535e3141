"""Estimates effort from who resolved what and when: the effective process time of factory physics.

A request took at most the time since the later of its arrival and the same person's previous resolution.
That gap is exact on a desk where work starts as soon as it can. It is too long where the person was idle,
as when the request was waiting on somebody else. A fresh request, one that arrived after that previous
resolution, had little chance to wait so, and gives a second mean. Both err upward, so the lower is taken.
"""

import math
from dataclasses import dataclass

import numpy as np

from sasoc_engine.calibration.activity import Activity, activity_of
from sasoc_engine.calibration.record import NOBODY, Record
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS, AssumedEffort
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Floats, Ints, ServiceSystem

_WEEKS = 12
_PROMPT = 0.05  # of the mean gap: a resolution this soon is one of a batch, or was logged after the work
_LEAST_TIMED = 0.2  # of the resolved requests, whose gap must be known
_MOST_IDLE = 1 / 3  # of the gaps; fresh requests that are quicker still are probably the easy ones
_METHOD_ERROR = 0.1  # on either side of the range, beyond sampling error
_LEAST_CHANCE = 0.5  # of being timed, so that a few long idle gaps cannot outweigh the rest
_STANDARD_ERRORS = 2
_SIGMAS = (0.3, 1.2)


@dataclass(frozen=True, eq=False)
class EffortEstimate:
    mean_minutes: float
    low_minutes: float
    high_minutes: float
    sigma: float  # of a lognormal with the gaps' spread
    by_complexity: Floats  # each one's mean over the mean of all
    timed: int  # requests whose gap is known
    robots: int  # accounts left out

    def admits(self, minutes: float) -> bool:
        return self.low_minutes <= minutes <= self.high_minutes

    def as_lognormals(self, priorities: int) -> AssumedEffort:
        means = np.tile(self.mean_minutes * self.by_complexity, (priorities, 1))
        return AssumedEffort(means, np.full(means.shape, self.sigma))


def estimate_if_needed(
    record: Record, system: ServiceSystem, assumed: AssumedEffort
) -> EffortEstimate | None:
    """An estimate only where effort is neither recorded nor assumed."""
    if (record.history.effort_minutes > 0).any() or not np.isnan(assumed.mean_minutes).all():
        return None
    return estimate_effort(record, system)


def estimate_effort(record: Record, system: ServiceSystem) -> EffortEstimate | None:
    """None where the log cannot tell: too few resolutions follow another by the same person that day."""
    if not record.has_resolutions:
        return None
    activity = activity_of(record, system, since=record.known_until - _WEEKS * WEEK_MINUTES)
    if activity.is_own.sum() < ENOUGH_OBSERVATIONS:
        return None
    gaps, alone, fresh = _gaps(activity)
    timed = activity.is_own & np.isfinite(gaps)
    if timed.sum() < _LEAST_TIMED * activity.is_own.sum() or (timed & alone).sum() < ENOUGH_OBSERVATIONS:
        return None

    # A long request is likelier to cross a shift's end, and so to go untimed. Its weight makes up for that.
    stint_minutes = (activity.stints.ends - activity.stints.begins)[activity.stint]
    weights = 1 / np.maximum(1 - gaps / stint_minutes, _LEAST_CHANCE)
    # Gaps hold breaks, which the simulator takes by itself. A fresh request found somebody at the desk.
    at_desk = np.array([1 - shift.break_hours / shift.weekly_hours for shift in system.shifts])
    gaps = np.where(fresh, gaps, gaps * at_desk[activity.stints.shift[activity.stint]])
    gaps /= 1 + np.where(fresh, 0, _unnamed_hand_offs(record, activity))
    gap_mean, gap_error = _mean_and_error(gaps[timed], weights[timed])
    has_fresh = (fresh & timed).sum() >= ENOUGH_OBSERVATIONS
    fresh = fresh & timed if has_fresh else timed
    fresh_mean, fresh_error = _mean_and_error(gaps[fresh], weights[fresh])
    # The fresh requests are fewer, so they count only as far as they clearly differ.
    idle = max(gap_mean - fresh_mean, fresh_error, 1e-9)
    mean = max(gap_mean - idle + fresh_error**2 / idle, (1 - _MOST_IDLE) * gap_mean)
    low = min(fresh_mean - _STANDARD_ERRORS * fresh_error, gap_mean - _STANDARD_ERRORS * gap_error)
    if not has_fresh:  # nothing then shows how much of the gaps is idle
        low = min(low, (1 - _MOST_IDLE) * gap_mean)
    # Requests that are closed outside the shifts may have been worked on in the gaps of others.
    low = min(low, gap_mean * float(np.mean(activity.stint[activity.is_own] >= 0)))
    high = gap_mean + _STANDARD_ERRORS * gap_error
    spread = min(np.var(gaps[rows]) / np.mean(gaps[rows]) ** 2 for rows in (fresh, timed & alone))
    return EffortEstimate(
        mean_minutes=mean,
        low_minutes=max(low, mean / 2) * (1 - _METHOD_ERROR),
        high_minutes=high * (1 + _METHOD_ERROR),
        sigma=float(np.clip(math.sqrt(math.log1p(spread)), *_SIGMAS)),
        by_complexity=_by_complexity(gaps[timed], record.history.complexity[activity.row[timed]], system),
        timed=int(timed.sum()),
        robots=activity.robots,
    )


def _gaps(activity: Activity) -> tuple[Floats, Bools, Bools]:
    """Each completion's gap or NaN, whether it was closed on its own, and whether it was fresh as well.

    The requests of a batch share the time since the resolution before it.
    """
    previous = activity.previous()
    prompt = _PROMPT * np.nansum(activity.gaps()) / max(np.isfinite(previous).sum(), 1)

    firsts = np.flatnonzero(~(activity.done - previous <= prompt))
    sizes = np.diff(firsts, append=len(previous))
    ready = np.minimum.reduceat(activity.ready, firsts)
    minutes = np.maximum.reduceat(activity.done, firsts) - np.maximum(ready, previous[firsts])
    # Work that was logged afterwards began at a time that the log does not know.
    minutes[minutes <= prompt] = np.nan
    alone = sizes == 1
    fresh = alone & (ready > previous[firsts])
    return np.repeat(minutes / sizes, sizes), np.repeat(alone, sizes), np.repeat(fresh, sizes)


def _unnamed_hand_offs(record: Record, activity: Activity) -> Floats:
    """By completion: that person's share of the hand-offs in its gap that name nobody."""
    moments = np.sort(record.resolved[record.handed_on & (record.agent == NOBODY)])
    stints = activity.stints
    people = np.sort(stints.begins).searchsorted(moments) - np.sort(stints.ends).searchsorted(moments)
    so_far = np.r_[0, np.cumsum(1 / np.maximum(people, 1))]
    begins = activity.done - np.nan_to_num(activity.gaps())
    return np.asarray(so_far[moments.searchsorted(activity.done)] - so_far[moments.searchsorted(begins)])


def _mean_and_error(minutes: Floats, weights: Floats) -> tuple[float, float]:
    mean = float(np.average(minutes, weights=weights))
    return mean, float(np.linalg.norm(weights * (minutes - mean)) / weights.sum())


def _by_complexity(minutes: Floats, complexity: Ints, system: ServiceSystem) -> Floats:
    """A complexity with few gaps is smoothed toward the mean of all."""
    known = complexity >= 0
    counts = np.bincount(complexity[known], minlength=len(system.queues))
    sums = np.bincount(complexity[known], minutes[known] / minutes.mean(), len(system.queues))
    return np.asarray((sums + ENOUGH_OBSERVATIONS) / (counts + ENOUGH_OBSERVATIONS))
