"""Reasons to doubt the outcomes or what was fitted to them, and why a model may differ from its desk."""

from collections.abc import Iterator

import numpy as np

from sasoc_engine.calibration import duty, parameters
from sasoc_engine.calibration.activity import activity_of
from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.effort_estimate import estimate_effort
from sasoc_engine.calibration.overhead import MOST_OVERHEAD
from sasoc_engine.calibration.past import Inputs
from sasoc_engine.calibration.record import Record
from sasoc_engine.calibration.results import Validation
from sasoc_engine.calibration.validate import TOLERANCE
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem

_QUICK = 0.2  # of the assumed mean effort
_TOO_MANY_QUICK = 0.1  # beyond the share that the assumption allows
_MANY_OUTSIDE_SHIFTS = 0.15
_MANY_DISCARDED = 0.1
_RANGE_END = 0.1  # of an estimate's range, on a log scale
_LARGE_OVERHEAD = 0.5  # times the mean effort
_NEAR_THE_CAP = 0.9


def of_calibration(record: Record, inputs: Inputs, calibration: Calibration, fit: Fit) -> Iterator[Finding]:
    """Each of these needs attention, and a plan takes no step on such evidence."""
    if (discarded := 1 - record.known.mean()) > _MANY_DISCARDED:
        yield found("discarded_outcomes", "attention", value=discarded)
    if shared := record.shared_logins:
        yield found("shared_logins", "attention", value=shared.share, accounts=shared.accounts)
    yield from _refuted_effort(record, inputs.system, fit)

    if estimate := calibration.estimate:
        minutes = estimate.mean_minutes * calibration.effort_factor
        place = np.log(minutes / estimate.low_minutes) / np.log(estimate.high_minutes / estimate.low_minutes)
        if min(place, 1 - place) < _RANGE_END:
            yield found("effort_at_range_end", "attention", value=minutes, estimate=estimate)

    effort = fit.demand.mean_effort_minutes
    overhead = calibration.behaviour.minutes_beyond(effort) - inputs.system.behaviour.minutes_beyond(effort)
    if overhead > _LARGE_OVERHEAD * effort and not duty.shows_duty(record):
        yield found(
            "fewer_than_stated",
            "attention",
            value=overhead,
            bound=effort,
            is_assumed=fit.effort_source == "assumed",
        )
    elif overhead > _NEAR_THE_CAP * MOST_OVERHEAD * effort:
        yield found("overhead_at_cap", "attention", value=overhead, bound=effort)


def _refuted_effort(record: Record, system: ServiceSystem, fit: Fit) -> Iterator[Finding]:
    """A finding where the resolution times speak against the assumed effort."""
    handled = record.known & ~record.abandoned
    if fit.effort_source != "assumed" or not record.has_resolutions or handled.sum() < ENOUGH_OBSERVATIONS:
        return
    demand = fit.demand
    assumed = demand.mean_effort_minutes
    quick_minutes = _QUICK * assumed
    requests = demand.requests("pk")
    allowed = np.average(demand.effort.share_within(quick_minutes), weights=requests)
    quick = np.mean((record.resolved - record.opened)[handled] <= quick_minutes)
    too_quick = (quick, quick_minutes) if quick > allowed + _TOO_MANY_QUICK else None
    estimate = estimate_effort(record, system)
    if too_quick or (estimate and not estimate.admits(assumed)):
        yield found("refuted_effort", "attention", value=assumed, too_quick=too_quick, estimate=estimate)


def likely_causes(
    validation: Validation, record: Record, inputs: Inputs, calibration: Calibration, fit: Fit
) -> Iterator[Finding]:
    """Why the model differs from the desk, the likeliest first."""
    real = np.array([week.real for week in validation.weeks])
    gap = float(np.mean([week.simulated for week in validation.weeks]) - real.mean())
    behaviour = calibration.behaviour
    to_fit = inputs.to_fit

    stated = [one for one in parameters.of_behaviour(behaviour, fit.demand, to_fit) if one.source == "stated"]
    if not to_fit:
        yield found("not_calibrated", "advice")
    elif stated:
        yield found("stated_behaviour", "advice", parameters=stated)
    if np.ptp(real) > 2 * TOLERANCE and abs(gap) < (validation.error or 0) / 2 + TOLERANCE:
        yield found("unsteady_desk", "advice", lowest=real.min(), highest=real.max())
    if abs(gap) > TOLERANCE:
        waits = bool(behaviour.outside_wait) and "outside_wait" in to_fit
        yield found("model_leans", "advice", value=gap, effort_source=fit.effort_source, waits=waits)
    stints = activity_of(record, inputs.system, calibration.weeks.start * WEEK_MINUTES).stint
    if not duty.shows_duty(record):
        yield found("duty_as_stated", "advice")
    elif len(stints) and (outside := np.mean(stints < 0)) > _MANY_OUTSIDE_SHIFTS:
        yield found("work_outside_shifts", "advice", value=float(outside))
    if record.abandoned.any() and not behaviour.patience:
        yield found("abandonment_not_modelled", "advice")
