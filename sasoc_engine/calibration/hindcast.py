"""What could have been promised for a past week, from the log before it and the people on duty in it."""

from dataclasses import replace
from datetime import timedelta

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.past import Inputs, who_was_there
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import UnknownEffortError
from sasoc_engine.demand.fit import ShortHistoryError, fit_demand
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.promise import Promise, Uncertainty
from sasoc_engine.simulation.single_weeks import SimulatedWeeks


def forecast(before: Record, inputs: Inputs, estimate: EffortEstimate | None, week: int) -> Fit | None:
    """None where the log before that week allows no plan."""
    if inputs.forecasting is None:
        return None
    effort = estimate.as_lognormals(len(inputs.system.priorities)) if estimate else inputs.assumed
    monday = before.history.start + timedelta(weeks=week)
    try:
        return fit_demand(before.history, replace(inputs.forecasting, effort=effort), monday, monday)
    except (ShortHistoryError, UnknownEffortError):
        return None


def promise_for(
    record: Record, inputs: Inputs, week: int, fit: Fit, calibration: Calibration, uncertainty: Uncertainty
) -> Promise | None:
    """Of the week itself, it reads only who was on duty."""
    schedule = who_was_there(record, inputs, range(week, week + 1))
    system = replace(inputs.system, behaviour=calibration.behaviour)
    demand = fit.demand.scaled(effort=calibration.effort_factor)

    def promise(unsure: Uncertainty) -> Promise | None:
        return SimulatedWeeks(system, demand, unsure, inputs.seed + week).promise(schedule)

    # As for a plan, the expectation takes the fitted effort to be right, and only the range doubts it.
    ranged = promise(uncertainty)
    fitted = promise(Uncertainty()) if uncertainty.effort_sd else ranged
    return ranged.around(fitted.expected) if ranged and fitted else None
