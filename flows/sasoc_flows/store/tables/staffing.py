"""A staffing by shift and skill, and its week by day, interval and break."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.results import Evidence, Recommendation
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_flows.store.tables.row import AMOUNT, SHARE, WHOLE, Batches, Heading, OfShift, Row
from sasoc_flows.wording.constraints import of_reason
from sasoc_flows.wording.records import interval_records, queue_records, staffing_records, timetable_records


class Workers(OfShift):
    """Those of one shift and skill, in each table that has a staffing."""

    skill: Annotated[str, Heading("Skill")]
    workers: Annotated[int, Heading("Workers")]


class Cell(Workers, table="recommendations"):
    current_workers: Annotated[int | None, Heading("Current workers")]
    sasoc_workers: int
    cost: Annotated[float, Heading("Weekly cost", AMOUNT)]
    one_fewer_breaks: bool | None
    one_fewer: Annotated[str | None, Heading("With one fewer")]


class MondayCell(Workers, table="monday_staffing"):
    """The best use of today's people, where the plan needs others."""


class Day(Row, table="days", order_by="date"):
    date: Annotated[date, Heading("Day")]
    requests: Annotated[float, Heading("Requests", AMOUNT)]
    paid_hours: Annotated[float, Heading("Paid hours", AMOUNT)]
    attainment: Annotated[float | None, Heading("Expected on time", SHARE)]
    abandoned: Annotated[float | None, Heading("Abandoned", SHARE)]


class Queue(Row, table="queues"):
    queue: Annotated[str, Heading("Queue")]
    requests: Annotated[float, Heading("Requests", AMOUNT)]
    attainment: Annotated[float | None, Heading("Expected on time", SHARE)]
    abandoned: Annotated[float | None, Heading("Abandoned", SHARE)]


class Interval(Row, table="intervals", order_by="interval_start"):
    interval_start: datetime
    requests: Annotated[float, Heading("Requests", AMOUNT)]
    judged: float
    on_duty: Annotated[float, Heading("On duty", AMOUNT)]
    required: Annotated[int, Heading("Required")]
    attainment: Annotated[float | None, Heading("Expected on time", SHARE)]
    mean_wait_seconds: Annotated[float | None, Heading("Mean wait in seconds", WHOLE)]
    abandoned: Annotated[float | None, Heading("Abandoned", SHARE)]


class PlannedBreak(Row, table="timetable"):
    place: Annotated[int, Heading("Place")]
    shift: Annotated[str, Heading("Shift")]
    skill: Annotated[str, Heading("Skill")]
    break_start: datetime
    break_minutes: int


def cell_rows(system: ServiceSystem, recommendation: Recommendation, evidence: Evidence) -> Iterator[Cell]:
    staffing = recommendation.score.staffing
    costs = system.cell_costs() * staffing
    reasons = {(reason.shift, reason.skill): reason for reason in evidence.reasons}
    for place, cell in zip(np.ndindex(system.shape), workers_of(system, staffing), strict=True):
        reason = reasons.get((cell.label, cell.skill))
        yield Cell.of(
            cell,
            current_workers=int(evidence.current.staffing[place]) if evidence.current else None,
            sasoc_workers=int(recommendation.sasoc_staffing[place]),
            cost=float(costs[place]),
            one_fewer_breaks=reason.breaks if reason else None,
            one_fewer=of_reason(reason) if reason else None,
        )


def week_rows(
    system: ServiceSystem, staffing: Staffing, demand: DemandModel | None, week: Intervals | None
) -> Batches:
    if demand:
        yield [PlannedBreak.of(**record) for record in timetable_records(system, demand, staffing)]
    if week:
        yield [Day.of(day) for day in days_of(system, staffing, week)]
        yield queue_rows(system, week)
        yield interval_rows(week)


def queue_rows(system: ServiceSystem, week: Intervals) -> list[Queue]:
    return [Queue.of(**record) for record in queue_records(system, week)]


def interval_rows(week: Intervals) -> list[Interval]:
    return [Interval.of(**record) for record in interval_records(week, "interval_start")]


def workers_of(system: ServiceSystem, staffing: Staffing) -> list[Workers]:
    return [Workers.of(**record) for record in staffing_records(system, staffing)]
