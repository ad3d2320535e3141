"""How far a real week may be from a simulated one, as this desk's own past shows it."""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.promise import UNTRIED_MODEL_SD, Uncertainty
from sasoc_engine.model.system import WEEK_MINUTES
from sasoc_engine.simulation.replay import is_within
from sasoc_engine.simulation.single_weeks import RANGE, angle_of

_EFFORT_WEEKS = 13
_LASTING_CHANGE = 0.3  # of log effort from week to week; a larger one is a step, which the fit follows
_RANGE_SDS = 4  # that an estimate's range spans


def uncertainty_of(fit: Fit, record: Record, calibration: Calibration) -> Uncertainty:
    return Uncertainty(effort_sd(fit, calibration.estimate), _model_sd(record, calibration))


def effort_sd(fit: Fit, estimate: EffortEstimate | None = None) -> float:
    """From an estimate's range, or from how the recorded effort moves between weeks, beyond chance."""
    if estimate:
        return math.log(estimate.high_minutes / estimate.low_minutes) / _RANGE_SDS
    weeks = [week for week in fit.weeks if week.recorded_efforts >= ENOUGH_OBSERVATIONS][-_EFFORT_WEEKS:]
    if len(weeks) < 2:
        return 0.0
    moves = np.diff(np.log([week.typical_effort_minutes or 1 for week in weeks]))
    variance = np.average(fit.demand.effort.sigma**2, weights=fit.effort_observations + 1e-9)
    by_chance = np.mean([variance / week.recorded_efforts for week in weeks])
    return math.sqrt(max(np.minimum(moves**2, _LASTING_CHANGE**2).mean() / 2 - by_chance, 0))


def _model_sd(record: Record, calibration: Calibration) -> float:
    """From the replay's error in each week that the calibration rests on, beyond the replay's own luck."""
    if (past := calibration.past) is None:
        return UNTRIED_MODEL_SD
    real = past.real
    simulated = is_within(past.simulate(calibration.behaviour, calibration.effort_factor), real.allowed)
    week_of = record.opened[real.rows, None] // WEEK_MINUTES
    excess = []
    for week in calibration.weeks:
        if (judged := real.judged() & (week_of == week)).any():
            draws = angle_of(simulated[:, judged].mean(axis=1))
            error = angle_of(is_within(real.took, real.allowed)[judged].mean()) - draws.mean()
            excess.append(error**2 - draws.var(ddof=1))
    # The calibration has used up one week's worth of errors, and an untried model's stands in for it.
    count = max(len(excess), 1)
    variance = (max(sum(excess), 0) + UNTRIED_MODEL_SD**2) / count
    few_weeks = stdtrit(count, RANGE[1]) / ndtri(RANGE[1])  # Student's allowance for a spread that is unsure
    return float(few_weeks * math.sqrt(variance * (1 + 1 / count)))
