"""What could have been promised for a past week, from the log before it."""

from dataclasses import replace
from datetime import timedelta

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.past import Inputs
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import UnknownEffortError
from sasoc_engine.demand.fit import ShortHistoryError, fit_demand
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.promise import Promise, Uncertainty
from sasoc_engine.model.schedule import Schedule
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


class Hindcast:
    """The weeks that could have been simulated before a past one. It reads nothing of the week itself."""

    def __init__(
        self, inputs: Inputs, week: int, fit: Fit, calibration: Calibration, uncertainty: Uncertainty
    ) -> None:
        system = replace(inputs.system, behaviour=calibration.behaviour)
        demand = fit.demand.scaled(effort=calibration.effort_factor)
        self._ranged = self._fitted = SimulatedWeeks(system, demand, uncertainty, inputs.seed + week)
        # As for a plan, the expectation takes the fitted effort to be right, and only the range doubts it.
        if uncertainty.effort_sd:
            self._fitted = SimulatedWeeks(system, demand, Uncertainty(), inputs.seed + week)

    def expected(self, schedule: Schedule) -> float | None:
        promise = self._fitted.promise(schedule)
        return promise.expected if promise else None

    def promise(self, schedule: Schedule) -> Promise | None:
        ranged = self._ranged.promise(schedule)
        if ranged is None or self._fitted is self._ranged:
            return ranged
        expected = self.expected(schedule)
        return None if expected is None else ranged.around(expected)
