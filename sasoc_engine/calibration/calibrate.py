"""Fits the desk's behaviour so that recent weeks, simulated, come out as they really did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.drift import drift
from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.outside_wait import Explanation, ResolutionTimes, fit_holds
from sasoc_engine.calibration.overhead import MOST_OVERHEAD, Slowed, overhead_from_waits
from sasoc_engine.calibration.ownership import shared_fate
from sasoc_engine.calibration.past import (
    RESOLUTION,
    Inputs,
    PastWeeks,
    RealTimes,
)
from sasoc_engine.calibration.patience import factors_by_queue, fit_patience
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS, UnknownEffortError, fit_effort
from sasoc_engine.demand.model import Effort
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Bools, Floats
from sasoc_engine.simulation.replay import is_within
from sasoc_engine.threads import one_blas_thread

RECENT_WEEKS = 4
_MOST_WEEKS = 12  # that a small desk looks back, to find so many requests
_ENOUGH_REQUESTS = 300
_WRAP_UP = 0.25  # times the mean effort; at a ticket desk, a longer overhead is taken for other duties
_OVERHEADS = (
    0,
    0.02,
    0.04,
    0.07,
    0.1,
    0.14,
    0.18,
    0.23,
    0.3,
    0.4,
    0.5,
    0.65,
    0.8,
    1,
    1.25,
    1.5,
    MOST_OVERHEAD,
)
_NEGLIGIBLE = 0.025  # as a share on time
# An estimate errs upward, so it may fall further than it may rise.
_EFFORT_FACTORS = sorted(
    [*np.linspace(0.8, 1.1, 16).round(2).tolist(), *np.arange(0.05, 0.76, 0.05).round(2).tolist()],
    key=lambda factor: abs(factor - 1),
)
_LEAST_FACTOR = 0.6
_NOISE = 1.5  # standard errors of evidence that move an estimate not at all
_LUCK = 3  # standard deviations between replays


@dataclass(frozen=True, eq=False)
class Calibration:
    behaviour: Behaviour
    effort: Effort | None  # for requests without a recorded one; None where nothing tells
    estimate: EffortEstimate | None  # where the effort is neither recorded nor assumed
    effort_factor: float = 1.0  # moves an estimate within its range
    weeks: range = range(0)  # of the record, that it rests on
    past: PastWeeks | None = None  # those weeks, ready to replay


def can_replay(record: Record, inputs: Inputs) -> bool:
    return duty.shows_duty(record) or inputs.current is not None


def real_attainment(record: Record, inputs: Inputs) -> float | None:
    """Over the weeks that a calibration would rest on."""
    return RealTimes(record, inputs, _recent_weeks(record)).share_on_time()


@one_blas_thread()
def calibrate(record: Record, inputs: Inputs, estimate: EffortEstimate | None) -> Calibration:
    """It knows nothing but this record and its estimate, so `Record.before` keeps any week out of it."""
    system = inputs.system
    weeks = _recent_weeks(record)
    since = weeks.start * WEEK_MINUTES
    effort = _effort(record, inputs, estimate)
    behaviour = system.behaviour
    if estimate:  # its gaps may hold the other duties, which must not count twice
        estimate = replace(estimate, low_minutes=estimate.low_minutes * behaviour.time_on_queue)
    behaviour = replace(behaviour, time_on_queue=behaviour.time_on_queue * record.share_seen)
    plain = Calibration(behaviour, effort, estimate)
    # Abandonment without the overhead that comes with it makes the model far too hopeful.
    if not inputs.to_fit or effort is None or not can_replay(record, inputs):
        return plain

    if "patience" in inputs.to_fit:
        behaviour = replace(behaviour, patience=fit_patience(record, since))
        if behaviour.patience and not system.routing.is_ladder:
            factors = factors_by_queue(record, since, behaviour.patience, len(system.queues))
            behaviour = replace(behaviour, patience_factors=factors)
    if "finish_at_shift_end" in inputs.to_fit:
        behaviour = replace(behaviour, finish_at_shift_end=behaviour.patience is not None)
    if "hold" in inputs.to_fit:
        behaviour = replace(behaviour, hold=fit_holds(record, since, len(system.priorities)))

    past = PastWeeks(record, inputs, weeks, effort)
    if past.real.judged().sum(axis=0).max() < ENOUGH_OBSERVATIONS:
        return plain
    fitted = _match_assignment(
        past, record, inputs, Calibration(behaviour, effort, estimate, weeks=weeks, past=past)
    )
    return _at_latest_level(past, fitted) if "outside_wait" in inputs.to_fit else fitted


def _at_latest_level(past: PastWeeks, calibration: Calibration) -> Calibration:
    """A desk that has lately done better or worse than its model has fewer or more waits on others.

    The pace of work stays as it is, so no run of good days can make the desk seem to have people to spare.
    """
    behaviour, real = calibration.behaviour, past.real
    if not behaviour.outside_wait:
        return calibration
    judged = real.judged()[:, RESOLUTION]

    def on_time(took: Floats) -> Bools:
        return is_within(took, real.allowed)[..., judged, RESOLUTION]

    simulated, unhindered = (
        on_time(past.simulate(one, calibration.effort_factor))
        for one in (behaviour, replace(behaviour, outside_wait=()))
    )
    late_by_waits = max(float(unhindered.mean() - simulated.mean()), _NEGLIGIBLE)
    factor = max(1 - drift(real.age[judged], on_time(real.took), simulated) / late_by_waits, 0)
    waits = tuple(replace(wait, share=min(factor * wait.share, 1)) for wait in behaviour.outside_wait)
    return replace(calibration, behaviour=replace(behaviour, outside_wait=waits))


def _match_assignment(
    past: PastWeeks, record: Record, inputs: Inputs, calibration: Calibration
) -> Calibration:
    """With a shared queue or with owners, whichever the log shows."""
    system, behaviour = inputs.system, calibration.behaviour
    stated = _match_times(past, record, inputs, calibration)
    if "assignment" not in inputs.to_fit or _is_live(record, behaviour):
        return stated
    fate = shared_fate(record, system)
    if fate is None or not fate.shows_owners:
        return stated
    owned = _match_times(past, record, inputs, replace(calibration, behaviour=replace(behaviour, owned=True)))
    # A shared queue with a fitted outside wait can copy any share on time, so it cannot overrule a sure sign.
    if fate.is_sure and not _is_too_slow(past, owned):
        return owned
    worse_by = _errors_worse(_daily_loss(past, record, owned), _daily_loss(past, record, stated))
    return owned if worse_by <= 0 else stated


def _is_live(record: Record, behaviour: Behaviour) -> bool:
    """Whether customers wait on the line, as for calls and chats."""
    return bool(behaviour.patience) or len(behaviour.concurrency) > 1 or duty.is_timed(record)


def _is_too_slow(past: PastWeeks, calibration: Calibration) -> bool:
    """Whether the real desk had more on time than the luck of a replay allows."""
    shares = past.shares_on_time(calibration.behaviour, calibration.effort_factor)
    most = shares.mean() + _LUCK * max(shares.std(ddof=1), _NEGLIGIBLE)
    return bool((past.real.share_on_time() or 0) > most)


def _daily_loss(past: PastWeeks, record: Record, calibration: Calibration) -> Floats:
    """The squared error of the replay's share on time, times the requests, by day of arrival."""
    real = past.real
    judged = real.judged()
    took = past.simulate(calibration.behaviour, calibration.effort_factor)
    errors = is_within(took, real.allowed).mean(axis=0) - is_within(real.took, real.allowed)
    days = record.opened[real.rows[judged.nonzero()[0]]] // DAY_MINUTES
    _, day, requests = np.unique(days, return_inverse=True, return_counts=True)
    return np.asarray(np.bincount(day, errors[judged]) ** 2 / requests)


def _match_times(past: PastWeeks, record: Record, inputs: Inputs, calibration: Calibration) -> Calibration:
    """With the pace of work and the outside wait that explain the real times."""
    candidates = [calibration]
    if "overhead" in inputs.to_fit:
        slowed = _slowing(past, record, inputs, calibration)
        overhead = overhead_from_waits(past, record, slowed)
        if overhead is None:
            candidates = _paces(calibration, slowed, float(past.effort_minutes.mean()))
        else:
            candidates = [replace(calibration, behaviour=slowed(overhead))]
    if past.real.judged()[:, RESOLUTION].sum() < ENOUGH_OBSERVATIONS:
        return candidates[0]
    times = ResolutionTimes(record, past.real, len(inputs.system.priorities))
    return _match_resolutions(past, times, candidates, "outside_wait" in inputs.to_fit)


def _slowing(past: PastWeeks, record: Record, inputs: Inputs, calibration: Calibration) -> Slowed:
    """Time beyond the effort is overhead or other duties, and never both.

    It tells of other duties only where the people on duty and the effort are known apart from it.
    """
    behaviour = calibration.behaviour
    effort = float(past.effort_minutes.mean())
    shows_duties = (
        "time_on_queue" in inputs.to_fit
        and calibration.estimate is None
        and duty.shows_duty(record)
        and not _is_live(record, behaviour)
    )

    def slowed(minutes: float) -> Behaviour:
        if shows_duties and minutes > _WRAP_UP * effort:
            return replace(behaviour, time_on_queue=record.share_seen * effort / (effort + minutes))
        return replace(behaviour, overhead_minutes=minutes)

    return slowed


def _recent_weeks(record: Record) -> range:
    stop = math.ceil(record.known_until / WEEK_MINUTES)
    start = round(record.known_until / WEEK_MINUTES) - RECENT_WEEKS
    opened = record.opened[record.known]
    if len(opened):
        enough_since = int(opened[-_ENOUGH_REQUESTS:].min() // WEEK_MINUTES)
        start = max(min(start, enough_since), stop - _MOST_WEEKS, int(opened.min() // WEEK_MINUTES))
    return range(max(start, 0), stop)


def _effort(record: Record, inputs: Inputs, estimate: EffortEstimate | None) -> Effort | None:
    if not len(record.opened):
        return None
    priorities = len(inputs.system.priorities)
    assumed = estimate.as_lognormals(priorities) if estimate else inputs.assumed
    arrives = np.isin(np.arange(priorities), record.history.priority)
    try:
        return fit_effort(record.history, inputs.demand.mix_by_priority() * arrives[:, None], assumed).effort
    except UnknownEffortError:
        return None


def _paces(calibration: Calibration, slowed: Slowed, effort_minutes: float) -> list[Calibration]:
    """Ways for the work to take longer or shorter, the nearest to what is known first.

    An estimated effort holds the overhead already, so it moves within its range instead.
    """
    estimate, behaviour = calibration.estimate, calibration.behaviour
    if estimate is None:
        return [replace(calibration, behaviour=slowed(share * effort_minutes)) for share in _OVERHEADS]
    return [
        replace(calibration, effort_factor=factor)
        for factor in _EFFORT_FACTORS
        if factor >= _LEAST_FACTOR * behaviour.time_on_queue
        and estimate.low_minutes < factor * estimate.mean_minutes < estimate.high_minutes
    ]


def _match_resolutions(
    past: PastWeeks, times: ResolutionTimes, candidates: list[Calibration], fits_outside_wait: bool
) -> Calibration:
    """The plainest explanation that is not clearly worse than the best: queueing alone, if that will do."""
    simulated = (past.simulate(one.behaviour, one.effort_factor)[..., RESOLUTION] for one in candidates)
    queueing, waiting = zip(*map(times.explain, simulated), strict=True)
    # One owner's bad luck lasts for days, so days are not independent, and chance would pass for a cause.
    if candidates[0].behaviour.owned and _is_within_luck(queueing[0]):
        return candidates[0]
    plain = _choose(candidates, queueing)
    if not fits_outside_wait:
        return candidates[plain]
    best = _choose(candidates, waiting)
    if (
        queueing[plain].too_hopeful_by <= _NEGLIGIBLE
        and queueing[plain].missing_splits <= max(2 * times.splits_error, _NEGLIGIBLE)
        and _errors_worse(queueing[plain].loss, waiting[best].loss) <= 2
    ):
        return candidates[plain]
    return replace(
        candidates[best], behaviour=replace(candidates[best].behaviour, outside_wait=waiting[best].delays)
    )


def _is_within_luck(explanation: Explanation) -> bool:
    error = max(abs(explanation.too_hopeful_by), abs(explanation.missing_splits))
    return error <= _LUCK * explanation.luck


def _choose(candidates: Sequence[Calibration], explanations: Sequence[Explanation]) -> int:
    """The first within a standard error of the best, or for an estimate a step toward the best.

    The evidence is that the estimate explains the days worse, or misses the share on time. The step grows
    smoothly with it, since a threshold would make the plan jump from week to week.
    """
    best = int(np.argmin([one.loss.sum() for one in explanations]))
    worse_by = [_errors_worse(one.loss, explanations[best].loss) for one in explanations]
    if candidates[0].estimate is None:
        return next(place for place, errors in enumerate(worse_by) if errors <= 1)
    factors = np.array([one.effort_factor for one in candidates])
    misses_by = abs(explanations[0].too_hopeful_by) / max(explanations[0].luck, _NEGLIGIBLE)
    step = 1 - (_NOISE / max(worse_by[0], misses_by, _NOISE)) ** 2
    return int(np.argmin(abs(factors - (factors[0] + step * (factors[best] - factors[0])))))


def _errors_worse(loss: Floats, other: Floats) -> float:
    """By how many standard errors one loss exceeds another. Days count as independent."""
    differences = loss - other
    return float(differences.sum() / max(differences.std() * math.sqrt(len(differences)), 1e-12))
