"""One sample of a roster's week, which counts the late requests of any schedule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.horizon import Week
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.model.request import HOUR_MS, MINUTE_MS, Status
from sasoc_engine.model.schedule import CHANGED_WEEK, Schedule
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, Floats, weekly_mask
from sasoc_engine.simulation.dated_week import DatedWeek
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.sla_table import class_of, has_deadline

HOURS = WEEK_HOURS + 24  # the last day stands for all the days after the week, on which its backlog falls


class Counts(NamedTuple):
    """Of a mean week. Deadlines are by pool of SLAs, hour, and whether the plan has the desk open."""

    deadlines: Floats
    late: Floats
    requests: Floats  # by day
    abandoned: Floats


def dated_week(week: Week, seed: int, replications: int | None = None) -> DatedWeek:
    """Nothing is drawn until it is run. Callers leave no queue, so a day warms their desk up."""
    dates = week.dates
    if dates.lead_days is None and all(sla.is_live for sla in week.system.slas):
        dates = replace(dates, lead_days=1)
    return DatedWeek(week.system, week.demand, dates, Uncertainty(), seed, replications=replications)


class Sample:
    def __init__(self, week: Week, simulator: Simulator, seed: int, replications: int | None = None) -> None:
        self._experiment = experiment = dated_week(week, seed, replications).experiment
        self._weeks = len(experiment.traces)
        requests, table = experiment.traces.requests, simulator.sla_table
        hour = np.minimum(requests["arrival_ms"] // HOUR_MS - CHANGED_WEEK * WEEK_HOURS, HOURS - 1)
        is_new = (hour >= 0) & ~experiment.is_backlog
        is_open = weekly_mask(week.system.open) | week.system.staffed_minutes(week.staffing)
        finds_open = (is_open & ~week.dates.shut)[requests["arrival_ms"] // MINUTE_MS % WEEK_MINUTES]
        pools = np.r_[table.pool_of, -1][table.sla_index[class_of(requests)].T]
        self._shape = len(table.pool_bounds) - 1, HOURS, 2
        self._judged = has_deadline(requests) & is_new
        self._groups = ((pools * HOURS + hour) * 2 + finds_open).astype(np.int32)
        self._day = np.where(is_new, hour // 24, 7).astype(np.int8)
        self.deadlines = self._counted(self._groups[self._judged])

    def late(self, schedule: Schedule) -> Floats:
        return self._counted(self._groups[self._experiment.run(schedule).is_late & self._judged])

    def counts(self, schedule: Schedule) -> Counts:
        trial = self._experiment.run(schedule)
        days = self._day, self._day[trial.times.status == Status.ABANDONED]
        requests, abandoned = (np.bincount(one, minlength=8)[:7] / self._weeks for one in days)
        return Counts(
            self.deadlines, self._counted(self._groups[trial.is_late & self._judged]), requests, abandoned
        )

    def _counted(self, groups: np.ndarray) -> Floats:
        return np.asarray(
            np.bincount(groups, minlength=np.prod(self._shape)).reshape(self._shape) / self._weeks
        )


class Floors:
    """The floors of a desk's days and hours, on the requests that find it open."""

    def __init__(self, simulator: Simulator) -> None:
        periods = [one for one in simulator.measures.floors.periods if one.floor]
        self._pools = np.array([one.pool for one in periods], np.int64)
        self._hours = np.array([one.hours for one in periods]).reshape(-1, WEEK_HOURS)
        self._allowed = np.array([1 - one.floor for one in periods])
        self.days = self._hours.argmax(axis=1) // 24

    def excess(self, late: Floats, deadlines: Floats) -> Floats:
        """The late requests beyond each floor."""
        late, deadlines = (
            (one[self._pools, :WEEK_HOURS, 1] * self._hours).sum(axis=1) for one in (late, deadlines)
        )
        return np.asarray((late - self._allowed * deadlines).clip(min=0))
