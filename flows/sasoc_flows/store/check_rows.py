"""What a system's real outcomes add to its plan, as rows. The caller adds the run, the week and the name."""

from dataclasses import asdict
from itertools import groupby
from typing import get_args

from sasoc_engine.calibration.results import Check, OpenRequests
from sasoc_engine.calibration.today import AGES
from sasoc_engine.week.promise.results import Cause, Scorecard
from sasoc_engine.week.prospects.results import Prospects
from sasoc_flows.store.tables import Row, Tables, fields, numbered, sentences
from sasoc_flows.wording import advice, messages
from sasoc_flows.wording.records import parameter_record

_AGE_NAMES = dict(zip(AGES, ("under a day", "1 to 7 days", "1 to 4 weeks", "over 4 weeks"), strict=True))


def check_summary(check: Check) -> Row:
    """Its columns of the table `systems`."""
    validation = check.validation
    return {
        "trust": validation.trust,
        "real_attainment": validation.real,
        "simulated_attainment": validation.simulated,
        "validation_error": validation.error,
        "baseline_error": validation.baseline_error,
        "promise_error": validation.promise_error,
        "current_is_estimated": check.current_is_estimated,
    }


def check_rows(check: Check, internal_customers: tuple[str, ...]) -> Tables:
    weeks: list[Row] = [
        {
            "validated_week": week.week_start,
            "requests": week.requests,
            "real_attainment": week.real,
            "simulated_attainment": week.simulated,
            "baseline_attainment": week.baseline,
        }
        | fields(week, "promised", "promised_low", "promised_high")
        for week in check.validation.weeks
    ]
    yield "validation", weeks
    yield "validation_notes", sentences(messages(check.validation.findings))
    yield "desk_parameters", numbered(map(parameter_record, check.parameters))
    if check.time_spent:
        yield "time_spent", [asdict(check.time_spent)]
    groups = groupby(check.open_requests, lambda one: (one.priority, one.up_to_days))
    yield "open_requests", numbered(_open_row(list(group), internal_customers) for _, group in groups)


def scorecard_row(card: Scorecard) -> Row:
    parts = {f"{cause}_part": card.parts.get(cause) for cause in get_args(Cause)}
    return {
        "scored_week": card.week_start,
        **fields(card, "target", "promised", "cause"),
        "promised_low": card.low,
        "promised_high": card.high,
        "replayed_attainment": card.replayed,
        "real_attainment": card.real,
        **parts,
    }


def prospect_rows(prospects: Prospects) -> Tables:
    yield "reach", numbered(map(asdict, prospects.reach))
    ends = [
        {"range_end": end.end} | fields(end, "effort_minutes", "workers", "cost")
        for end in prospects.effort_ends
    ]
    yield "effort_ends", ends
    if backlog := prospects.backlog:
        row = fields(
            backlog, "requests", "overdue", "work_hours", "attainment", "weeks_to_clear", "extra_hours"
        )
        yield "backlogs", [row | {"message": advice.backlog(backlog).message}]


def _open_row(by_customer: list[OpenRequests], internal_customers: tuple[str, ...]) -> Row:
    return {
        "priority": by_customer[0].priority,
        "age": _AGE_NAMES[by_customer[0].up_to_days],
        "requests": sum(one.requests for one in by_customer),
        "overdue": sum(one.overdue for one in by_customer),
        "internal": sum(one.requests for one in by_customer if one.customer in internal_customers),
    }
