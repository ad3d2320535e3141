"""A system as it was configured: its shifts, skills, limits and SLAs."""

from datetime import date
from typing import Annotated

from sasoc_engine.model.results import Score
from sasoc_engine.model.system import MAX_WORKERS, ServiceSystem, Sla
from sasoc_flows.store.tables.row import SHARE, Batches, Heading, Listed, OfShift, Row
from sasoc_flows.text.hours import describe_breaks, describe_windows


class Shift(OfShift, Listed, table="shifts"):
    times: Annotated[str, Heading("Times")]
    weekly_hours: Annotated[float, Heading("Hours a week")]
    cost_factor: float
    workers: Annotated[int | None, Heading("Workers")]
    occupancy: Annotated[float | None, Heading("Busy", SHARE)]
    breaks: str | None


class Skill(Listed, table="skills"):
    skill: Annotated[str, Heading("Skill")]
    skill_cost: float
    workers: Annotated[int | None, Heading("Workers")]
    people_to_employ: Annotated[int | None, Heading("People to employ")]
    takes: list[str] | None
    helps: list[str] | None


class Limit(Listed, table="limits"):
    shift: str
    skill: str
    min_workers: int
    max_workers: int | None


class Priority(Listed, table="priorities"):
    priority: str
    preempts: bool


class Calendar(Row, table="calendars"):
    calendar: str
    times: str
    timezone: str
    holidays: list[date]


class Terms(Row):
    """What an SLA asks, in each table that has SLAs."""

    priority: Annotated[str, Heading("Priority")]
    measure: Annotated[str, Heading("Measure")]
    within_minutes: Annotated[float, Heading("Within minutes")]
    clock: Annotated[str | None, Heading("Business hours")]
    target: Annotated[float, Heading("Target", SHARE)]
    queue: Annotated[str | None, Heading("Queue")]


class ConfiguredSla(Terms, Listed, table="sla_terms"):
    only_customer: str | None
    pause_on_hold: bool
    min_day: float | None
    min_hour: float | None


def rule_rows(system: ServiceSystem, score: Score | None) -> Batches:
    yield [
        Shift.of(
            shift,
            shift=shift.stated_name,
            times=describe_windows(shift.windows),
            cost_factor=shift.cost,
            workers=int(score.staffing[place].sum()) if score else None,
            occupancy=score.occupancy[place] if score else None,
            breaks=describe_breaks(shift) or None,
        )
        for place, shift in enumerate(system.shifts)
    ]
    yield [
        Skill(
            skill=skill,
            skill_cost=system.skill_costs[place],
            workers=system.places(score.staffing[:, [place]]) if score else None,
            people_to_employ=system.people_to_employ(score.staffing)[place] if score else None,
            takes=list(system.takes[place]) if system.takes else None,
            helps=list(system.helps[place]) if system.helps else None,
        )
        for place, skill in enumerate(system.skills)
    ]
    yield [Limit.of(one, min_workers=one.least, max_workers=cap_on(one.most)) for one in system.limits]
    yield [Priority(priority=name, preempts=name in system.preempt) for name in system.priorities]
    yield [
        Calendar.of(
            one, calendar=one.name, times=describe_windows(one.windows), holidays=sorted(one.holidays)
        )
        for one in dict.fromkeys(sla.clock for sla in system.slas if sla.clock)
    ]
    yield [_configured(sla) for sla in system.slas]


def terms_of(sla: Sla) -> Terms:
    return Terms.of(sla, clock=sla.clock.name if sla.clock else None)


def cap_on(workers: int) -> int | None:
    return workers if workers < MAX_WORKERS else None


def _configured(sla: Sla) -> ConfiguredSla:
    day, hour = sla.floors
    return ConfiguredSla.of(
        terms_of(sla), sla, only_customer=sla.customer, min_day=day or None, min_hour=hour or None
    )
