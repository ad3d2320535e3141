"""What could have been promised for a past week, from the log before it."""

from dataclasses import replace
from datetime import timedelta

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.past import Inputs
from sasoc_engine.calibration.queue import with_queue
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import UnknownEffortError
from sasoc_engine.demand.fit import ShortHistoryError, fit_demand
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.simulation.dated_week import DatedWeek
from sasoc_engine.simulation.experiment import SampleSize

_SAMPLE = SampleSize(200_000, fewest=8, most=120)  # its error is far under that of one real week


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


def week_after(
    before: Record, inputs: Inputs, fit: Fit, calibration: Calibration, uncertainty: Uncertainty, seed: int
) -> DatedWeek:
    """A past week as it could have been simulated on its Monday. It reads nothing of the week itself."""
    system = replace(inputs.system, behaviour=calibration.behaviour)
    demand = fit.demand.scaled(effort=calibration.effort_factor)
    dates = with_queue(Dates(lead_days=0), before, system, demand)
    return DatedWeek(system, demand, dates, uncertainty, seed, size=_SAMPLE)
