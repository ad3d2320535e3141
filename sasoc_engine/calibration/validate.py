"""Sets each recent week's simulated attainment beside its real one, and says how far to trust the model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sasoc_engine.calibration.calibrate import RECENT_WEEKS, Calibration, calibrate
from sasoc_engine.calibration.effort_estimate import estimate_if_needed
from sasoc_engine.calibration.fair_test import baseline_on, fair_test, verdict
from sasoc_engine.calibration.hindcast import forecast, week_after
from sasoc_engine.calibration.past import Inputs, PastWeeks, RealTimes, who_was_there
from sasoc_engine.calibration.record import Record
from sasoc_engine.calibration.results import Trust, ValidatedQueue, ValidatedWeek, Validation
from sasoc_engine.calibration.uncertainty import uncertainty_of
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import WEEK_MINUTES, Floats
from sasoc_engine.simulation.replay import is_within
from sasoc_engine.threads import one_blas_thread, side_by_side

DEFAULT_WEEKS = 6
TOLERANCE = 0.05
_RIVALS = (0.5, 1.5)  # times the work: a check that these would pass too has checked little
_LEAST_WEEKS_BEFORE = 1.5  # of log, to calibrate on
_LEAST_KNOWN = 0.7  # of a week, which must have passed when the log ends
_BUNCHED_ERRORS = 5  # binomial standard errors; late requests come in bunches
_MEAN_ABSOLUTE = math.sqrt(2 / math.pi)  # of a standard normal


@dataclass(frozen=True)
class _Week:
    result: ValidatedWeek
    variance: float  # that chance alone gives the difference between real and simulated
    rivals: dict[float, float]  # the simulated share on time with so many times the work


def validate(
    record: Record, inputs: Inputs, weeks: int = DEFAULT_WEEKS, is_measured: bool = False
) -> Validation | None:
    """None if no week can be checked. A measured effort is not too long, so only more work is tried then."""
    factors = _RIVALS[-1:] if is_measured else _RIVALS
    checked = _check_weeks(record, inputs, weeks, factors)
    if not checked:
        return None
    results = [week.result for week in checked]
    weights = np.array([week.requests for week in results]) / sum(week.requests for week in results)
    reals = np.array([week.real for week in results])
    ours = np.array([week.simulated for week in results])
    real = float(weights @ reals)
    simulated = float(weights @ ours)
    error = float(np.abs(ours - reals).mean())
    baseline_errors = [abs(week.baseline - week.real) for week in results if week.baseline is not None]
    promise_errors = [abs(week.promised - week.real) for week in results if week.promised is not None]

    # What chance would give a true model, plus two standard errors.
    variances = np.array([week.variance for week in checked])
    spread = math.sqrt((1 - _MEAN_ABSOLUTE**2) * variances.sum()) / len(checked)
    most_error = max(TOLERANCE, _MEAN_ABSOLUTE * np.sqrt(variances).mean() + 2 * spread)
    most_bias = max(TOLERANCE, 2 * math.sqrt(weights**2 @ variances))

    def passes(shares: ArrayLike) -> bool:
        errors = np.asarray(shares) - reals
        return bool(np.abs(errors).mean() <= most_error and abs(weights @ errors) <= most_bias)

    count = len(results)
    trust: Trust
    if not passes(ours):
        trust = "differs"
        findings = [
            found(
                "differs",
                "attention",
                value=error,
                bound=most_error,
                weeks=count,
                real=real,
                simulated=simulated,
            )
        ]
    else:
        rivals = [factor for factor in factors if passes([week.rivals[factor] for week in checked])]
        trust = "unchecked" if rivals else "matches"
        findings = (
            [found("check_cannot_fail", "warning", factors=rivals, is_measured=is_measured)] if rivals else []
        )
        findings.append(found("replayed", value=error, weeks=count, real=real, simulated=simulated))
    fixed_roster = fair_test(results)
    validation = Validation(
        trust=trust,
        findings=(*findings, *verdict(fixed_roster, trust)),
        weeks=tuple(results),
        real=real,
        simulated=simulated,
        error=error,
        baseline_error=float(np.mean(baseline_errors)) if baseline_errors else None,
        promise_error=float(np.mean(promise_errors)) if promise_errors else None,
        fixed_roster=fixed_roster,
    )
    return replace(validation, findings=(*validation.findings, *_differing_queues(validation)))


@one_blas_thread()
def _check_weeks(record: Record, inputs: Inputs, weeks: int, factors: tuple[float, ...]) -> list[_Week]:
    if not len(record.opened):
        return []
    first = math.ceil(record.opened.min() / WEEK_MINUTES + _LEAST_WEEKS_BEFORE)
    stop = int(record.known_until / WEEK_MINUTES + 1 - _LEAST_KNOWN)
    check = partial(_check_week, record, inputs, factors)
    checked = side_by_side(check, range(max(first, stop - weeks), stop), len(record.opened), inputs.threads)
    return list(filter(None, checked))


def _check_week(record: Record, inputs: Inputs, factors: tuple[float, ...], week: int) -> _Week | None:
    before = record.before(week * WEEK_MINUTES)
    estimate = estimate_if_needed(before, inputs.system, inputs.assumed)
    fit = forecast(before, inputs, estimate, week)
    known = replace(inputs, demand=fit.demand) if fit else inputs
    calibration = calibrate(before, known, estimate)
    if calibration.effort is None:
        return None
    past = PastWeeks(record, inputs, range(week, week + 1), calibration.effort)
    real = past.real.share_on_time()
    if real is None:
        return None
    judged = past.real.judged()
    shares = _shares_on_time(past, calibration, 1)
    simulated = float(shares.mean())
    requests = int(judged.any(axis=1).sum())

    weeks_before = range(max(week - RECENT_WEEKS, 0), week)
    baseline = RealTimes(record, inputs, weeks_before).share_on_time()
    # The calibration's weeks had their own luck, which adds to this week's.
    variance = max(shares.var(ddof=1), simulated * (1 - simulated) / requests) * (1 + 1 / RECENT_WEEKS)
    monday = record.history.start + timedelta(weeks=week)
    rivals = {factor: float(_shares_on_time(past, calibration, factor).mean()) for factor in factors}
    result = ValidatedWeek(monday, requests, real, simulated, baseline)
    if not inputs.system.routing.is_ladder:
        result = replace(result, queues=tuple(_by_queue(past, record, inputs, calibration)))
    if fit:
        uncertainty = uncertainty_of(fit, before, calibration)
        hindcast = week_after(before, known, fit, calibration, uncertainty, inputs.seed + week)
        if promise := hindcast.promise(who_was_there(record, known, range(week, week + 1))):
            result = replace(
                result, promised=promise.expected, promised_low=promise.low, promised_high=promise.high
            )
        roster = who_was_there(before, known, range(week - 1, week))
        if roster.usual.any():
            result = replace(
                result,
                fixed_replayed=past.share_under(roster, calibration.behaviour, calibration.effort_factor),
                fixed_promised=hindcast.run(roster).share_on_time(),
                fixed_baseline=baseline_on(roster, before, known, week, calibration),
            )
    return _Week(result, float(variance), rivals)


def _by_queue(
    past: PastWeeks, record: Record, inputs: Inputs, calibration: Calibration
) -> Iterator[ValidatedQueue]:
    real = past.real
    on_time = is_within(real.took, real.allowed)
    simulated = is_within(past.simulate(calibration.behaviour, calibration.effort_factor), real.allowed)
    for place, queue in enumerate(inputs.system.queues):
        if (own := real.judged() & (record.history.complexity[real.rows, None] == place)).any():
            shares = float(on_time[own].mean()), float(simulated[:, own].mean())
            yield ValidatedQueue(queue, int(own.any(axis=1).sum()), *shares)


def _differing_queues(validation: Validation) -> Iterator[Finding]:
    """One queue may be far off where the whole desk matches, as when its people are not those of `takes`."""
    for one in validation.by_queue():
        chance = _BUNCHED_ERRORS * math.sqrt(one.simulated * (1 - one.simulated) / one.requests)
        if abs(one.simulated - one.real) > max(TOLERANCE, chance):
            yield found("queue_differs", "warning", subject=one.queue, value=one.real, bound=one.simulated)


def _shares_on_time(past: PastWeeks, calibration: Calibration, factor: float) -> Floats:
    """By draw, with so many times the effort and the overhead."""
    behaviour = replace(
        calibration.behaviour, overhead_minutes=factor * calibration.behaviour.overhead_minutes
    )
    return past.shares_on_time(behaviour, factor * calibration.effort_factor)
