"""The kinds of measure that a staffing is judged by: for each, its columns, limit and tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import MeasureName
from sasoc_engine.model.system import MAX_BACKLOG_GROWTH, WEEK_HOURS, Bools, Floats, Ints, ServiceSystem
from sasoc_engine.simulation.floors import Floors
from sasoc_engine.simulation.sla_table import SlaTable

UNLIMITED = 1.0  # no share can exceed this limit


@dataclass(frozen=True, eq=False)
class MeasureKind:
    """Adjacent columns of `ReplicationStats`, one for each subject. Each is a share, and less is better."""

    name: MeasureName
    first_column: int
    subjects: int  # how many
    limit: float | Floats
    standing: Callable[[int, float, float], Finding]  # from a subject's place, its share and its limit
    tolerance: float = 0.005  # how far past the limit its confidence bound may lie
    binds_within: float = 0.02  # within this of its limit, a measure is reported as binding
    precision: float = 0.003  # a standard error that is small enough to publish
    hours: Bools | bool = True  # of the week, by subject: those whose work bears on it
    trials: float | Floats = math.inf  # the most independent trials that one unit of the denominator has
    groups: Ints | None = None  # each subject's group, named by its first member; a group moves together

    @property
    def columns(self) -> slice:
        return slice(self.first_column, self.first_column + self.subjects)


def late(first_column: int, table: SlaTable, has_demand: Bools, trials: Floats) -> MeasureKind:
    """Each customer's SLA: its late requests, of all its requests."""

    def standing(place: int, share: float, limit: float) -> Finding:
        one = table.customer_slas[place]
        return found("sla_attainment", value=1 - share, bound=1 - limit, subject=one.customer, sla=one.sla)

    limit = np.where(has_demand, 1 - table.targets, UNLIMITED)
    return MeasureKind(
        "sla", first_column, len(limit), limit, standing, trials=trials, groups=table.first_of_pool
    )


def missed_months(first_column: int, table: SlaTable, has_demand: Bools) -> MeasureKind:
    """Each customer's SLA: the months in which it misses its target, of all months."""

    def standing(place: int, share: float, limit: float) -> Finding:
        one = table.customer_slas[place]
        return found("sla_months", value=1 - share, bound=1 - limit, subject=one.customer, sla=one.sla)

    limit = np.where(has_demand, 1 - (table.system.monthly_confidence or 0), UNLIMITED)
    return MeasureKind(
        "sla",
        first_column,
        len(limit),
        limit,
        standing,
        tolerance=0.02,  # a month is one trial, where a share of requests has thousands
        precision=0.05,
        trials=1,
        groups=table.first_of_pool,
    )


def late_in_period(first_column: int, floors: Floors) -> MeasureKind:
    """Each day and hour that has a floor: its late requests, of all its requests."""

    def standing(place: int, share: float, limit: float) -> Finding:
        period = floors.periods[place]
        return found(
            "floor_attainment",
            value=1 - share,
            bound=1 - limit,
            subject=period.sla.customer,
            sla=period.sla,
            is_day=period.is_day,
            hours=period.hours,
            all_hours=period.hours,
        )

    limit = np.array([1 - period.floor for period in floors.periods])
    return MeasureKind(
        "floor",
        first_column,
        len(limit),
        limit,
        standing,
        tolerance=0.02,  # an hour has far fewer requests than its SLA
        precision=0.02,
        hours=np.array([period.hours for period in floors.periods], np.bool_).reshape(-1, WEEK_HOURS),
        groups=floors.groups,
    )


def occupancy(first_column: int, system: ServiceSystem) -> MeasureKind:
    """Each shift: its busy hours, of its paid hours less breaks."""

    def standing(place: int, share: float, limit: float) -> Finding:
        return found("occupancy", value=share, bound=limit, subject=system.shifts[place].name)

    hours = system.hourly_duty() > 0
    return MeasureKind("occupancy", first_column, len(hours), system.max_occupancy, standing, hours=hours)


def growth(first_column: int, system: ServiceSystem) -> MeasureKind:
    """Each complexity: the growth of its backlog over four weeks, of its arrivals."""

    def standing(place: int, share: float, limit: float) -> Finding:
        return found("backlog_growth", value=share, bound=limit, subject=system.queues[place])

    queues = len(system.queues)
    return MeasureKind(
        "backlog", first_column, queues, MAX_BACKLOG_GROWTH, standing, binds_within=0.005, hours=False
    )


def abandonment(first_column: int, system: ServiceSystem) -> MeasureKind:
    """The requests that are given up, of the customers' requests. It has no column where nobody gives up."""

    def standing(_place: int, share: float, limit: float) -> Finding:
        return found("abandonment", value=share, bound=limit)

    subjects = 1 if system.behaviour.patience else 0
    limit = UNLIMITED if system.max_abandoned is None else system.max_abandoned
    return MeasureKind("abandonment", first_column, subjects, limit, standing, binds_within=0.01, trials=1)


def surge(first_column: int) -> MeasureKind:
    """The paper's queue indicator: the months in which some backlog grows by 1000% in two weeks."""

    def standing(_place: int, share: float, _limit: float) -> Finding:
        return found("backlog_surges", value=share)

    return MeasureKind("backlog", first_column, 1, UNLIMITED, standing, precision=math.inf, hours=False)
