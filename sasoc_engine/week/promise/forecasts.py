"""Sets the planner's forecast of a past week, and the fit's, beside the requests that came."""

from collections.abc import Sequence

import numpy as np

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import StatedDay
from sasoc_engine.demand.tables import by_day
from sasoc_engine.model.system import Floats
from sasoc_engine.week.promise.results import ForecastMisses

_LEAST_COVERED = 0.95  # of a day's forecast; counted in part, a day would favour the lower forecast


def forecast_misses(stated: Sequence[StatedDay], hourly: Floats, history: History) -> ForecastMisses | None:
    """On the stated dates that the log covers; None without any. `hourly` is the plan's forecast."""
    misses = []
    for one in stated:
        week, day = divmod((one.day - history.start).days, 7)
        covered = by_day(np.minimum(history.exposure[week], 1) * hourly)[day]
        if one.requests is not None and covered >= _LEAST_COVERED * by_day(hourly)[day]:
            real = by_day(history.counts())[week, day]
            misses.append((abs(one.requests - real), abs(one.own_requests - real)))
    return ForecastMisses(len(misses), *np.mean(misses, axis=0).tolist()) if misses else None
