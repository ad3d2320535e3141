"""What a system's real outcomes say about its model, and what is simulated to set the plan beside them."""

from datetime import date
from itertools import groupby
from typing import Annotated

from sasoc_engine.calibration import results as calibration
from sasoc_engine.calibration.today import AGES
from sasoc_engine.week.prospects.results import Prospects
from sasoc_flows.store.tables.row import (
    AMOUNT,
    FINE_SHARE,
    ROUGH_SHARE,
    SHARE,
    Batches,
    Heading,
    Listed,
    Row,
    Sentence,
)
from sasoc_flows.wording import advice, messages
from sasoc_flows.wording.records import parameter_record

_AGE_NAMES = dict(zip(AGES, ("under a day", "1 to 7 days", "1 to 4 weeks", "over 4 weeks"), strict=True))


class ValidatedWeek(Row, table="validation", order_by="validated_week"):
    validated_week: Annotated[date, Heading("Week of")]
    requests: Annotated[int, Heading("Requests judged")]
    real_attainment: Annotated[float, Heading("Really on time", SHARE)]
    simulated_attainment: Annotated[float, Heading("Simulated", SHARE)]
    baseline_attainment: Annotated[float | None, Heading("The four weeks before", SHARE)]
    promised: Annotated[float | None, Heading("Promised", ROUGH_SHARE)]
    promised_low: Annotated[float | None, Heading("In 8 weeks of 10, from", ROUGH_SHARE)]
    promised_high: Annotated[float | None, Heading("In 8 weeks of 10, to", ROUGH_SHARE)]


class ValidationNote(Sentence, table="validation_notes"):
    """The check's verdict, or a likely cause of it."""


class Parameter(Listed, table="desk_parameters"):
    name: Annotated[str, Heading("Figure")]
    value: Annotated[float, Heading("Value", AMOUNT)]
    low: Annotated[float | None, Heading("Low", AMOUNT)]
    high: Annotated[float | None, Heading("High", AMOUNT)]
    source: Annotated[str, Heading("Source")]
    message: Annotated[str, Heading("Statement")]


class TimeSpent(calibration.TimeSpent, Row, table="time_spent"):
    """Its columns are the fields of the engine's record."""


class OpenRequests(Listed, table="open_requests"):
    priority: Annotated[str, Heading("Priority")]
    age: Annotated[str, Heading("Open for")]
    requests: Annotated[int, Heading("Open")]
    overdue: Annotated[int, Heading("Overdue")]
    internal: Annotated[int | None, Heading("Internal")]


def check_rows(check: calibration.Check, internal_customers: tuple[str, ...]) -> Batches:
    yield [
        ValidatedWeek.of(
            week,
            validated_week=week.week_start,
            real_attainment=week.real,
            simulated_attainment=week.simulated,
            baseline_attainment=week.baseline,
        )
        for week in check.validation.weeks
    ]
    yield [ValidationNote(message=message) for message in messages(check.validation.findings)]
    yield [Parameter.of(**parameter_record(one)) for one in check.parameters]
    if check.time_spent:
        yield [TimeSpent.of(check.time_spent)]
    groups = groupby(check.open_requests, lambda one: (one.priority, one.up_to_days))
    yield [_over_customers(list(group), internal_customers) for _, group in groups]


def _over_customers(
    group: list[calibration.OpenRequests], internal_customers: tuple[str, ...]
) -> OpenRequests:
    return OpenRequests(
        priority=group[0].priority,
        age=_AGE_NAMES[group[0].up_to_days],
        requests=sum(one.requests for one in group),
        overdue=sum(one.overdue for one in group),
        internal=sum(one.requests for one in group if one.customer in internal_customers),
    )


class Reach(Listed, table="reach"):
    label: str
    workers: Annotated[int | None, Heading("Workers")]
    attainment: Annotated[float, Heading("On time", FINE_SHARE)]


class EffortEnd(Row, table="effort_ends", order_by="effort_minutes"):
    range_end: Annotated[str, Heading("End of the range")]
    effort_minutes: Annotated[float, Heading("Mean minutes", AMOUNT)]
    workers: Annotated[int, Heading("Workers")]
    cost: Annotated[float, Heading("Weekly cost", AMOUNT)]


class Backlog(Row, table="backlogs"):
    requests: int
    overdue: int
    work_hours: float
    attainment: float | None
    weeks_to_clear: float | None
    extra_hours: float
    message: str


def prospect_rows(prospects: Prospects) -> Batches:
    yield [Reach.of(one) for one in prospects.reach]
    yield [EffortEnd.of(one, range_end=one.end) for one in prospects.effort_ends]
    if backlog := prospects.backlog:
        yield [Backlog.of(backlog, advice.backlog(backlog))]
