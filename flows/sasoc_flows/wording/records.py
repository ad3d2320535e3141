"""Results as flat records, under the names that the commands' JSON and the API's DataFrames share."""

import math
from dataclasses import asdict, dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from sasoc_engine.calibration.results import Parameter
from sasoc_engine.demand.model import DemandModel, Fit
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_engine.simulation.intervals.week import FIGURES, Intervals
from sasoc_engine.simulation.stagger import Stagger
from sasoc_flows.wording import message
from sasoc_flows.wording.check import of_parameter

Record = dict[str, Any]  # in which a list is a table, and a tuple holds sentences


def staffing_records(system: ServiceSystem, staffing: Staffing) -> list[Record]:
    return [
        {"shift": shift.stated_name, "skill": skill, "workers": int(workers), "day": shift.day}
        for shift, row in zip(system.shifts, staffing, strict=True)
        for skill, workers in zip(system.skills, row, strict=True)
    ]


def sla_records(score: Score) -> list[Record]:
    return [
        {
            "customer": one.customer,
            "priority": one.sla.priority,
            "measure": one.sla.measure,
            "target": one.sla.target,
            "attainment": one.attainment,
            "ci_low": one.ci_low,
            "ci_high": one.ci_high,
            "monthly_chance": one.monthly_chance,
            "status": one.status,
            "queue": one.sla.queue,
        }
        for one in score.slas
    ]


def shift_records(system: ServiceSystem, score: Score) -> list[Record]:
    return [
        {"shift": shift.stated_name, "workers": int(workers.sum()), "occupancy": occupancy, "day": shift.day}
        for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True)
    ]


def queue_records(system: ServiceSystem, week: Intervals) -> list[Record]:
    """There are none on a ladder."""
    if week.by_queue is None:
        return []
    figures = {
        name: getattr(week.by_queue, name).tolist() for name in ("requests", "attainment", "abandoned")
    }
    return [
        {"queue": queue}
        | {name: None if math.isnan(values[place]) else values[place] for name, values in figures.items()}
        for place, queue in enumerate(system.queues)
    ]


def interval_records(week: Intervals, time_key: str = "start") -> list[Record]:
    figures = {name: getattr(week, name).tolist() for name in FIGURES}
    return [
        {time_key: moment(week.week_start, minute)}
        | {name: None if math.isnan(values[place]) else values[place] for name, values in figures.items()}
        for place, minute in enumerate(week.start_minute.tolist())
    ]


def day_records(system: ServiceSystem, score: Score, week: Intervals) -> list[Record]:
    return [asdict(day) for day in days_of(system, score.staffing, week)]


def timetable_records(system: ServiceSystem, demand: DemandModel, staffing: Staffing) -> list[Record]:
    """A row for each break of each place. It is empty where no shift has breaks."""
    if not any(shift.breaks for shift in system.shifts):
        return []
    timetable = Stagger(system, demand).schedule(staffing).by_worker()
    return [
        {
            "place": place + 1,
            "shift": system.shifts[timetable.shift[place]].stated_name,
            "skill": system.skills[timetable.staffing[place].argmax()],
            "break_start": moment(demand.week_start, start),
            "break_minutes": minutes,
        }
        for place, start, minutes in timetable.breaks.tolist()
    ]


def moment(monday: date, minute: float) -> datetime:
    """On the wall clock."""
    return datetime.combine(monday, time()) + timedelta(minutes=minute)


@dataclass(frozen=True)
class Diagnostic:
    """One finding of a fit."""

    name: str
    value: float | None
    message: str
    warning: bool


def diagnostics(fit: Fit) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(one.kind, one.value, message(one), one.is_warning) for one in fit.diagnostics)


def parameter_record(parameter: Parameter) -> Record:
    return asdict(parameter) | {"message": of_parameter(parameter)}
