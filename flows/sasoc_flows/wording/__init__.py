"""Puts the engine's findings in words, for the terminal, the report, the database, Prefect and the API."""

from collections.abc import Iterable
from dataclasses import dataclass

from sasoc_engine.model.findings import Finding, FindingError, Severity
from sasoc_engine.week.result import SystemResult
from sasoc_flows.errors import SasocError
from sasoc_flows.wording import (  # noqa: F401
    advice,
    allocation,
    breaks,
    check,
    constraints,
    demand,
    design,
    intervals,
    logs,
    move,
    outlook,
    ownership,
    promise,
    steps,
)
from sasoc_flows.wording.words import words


@dataclass(frozen=True)
class Worded:
    """A finding as it is stored and shown."""

    kind: str
    severity: Severity
    subject: str | None
    value: float | None
    bound: float | None
    message: str  # the three parts of `Words` together
    headline: str
    detail: str
    remedy: str


def message(finding: Finding) -> str:
    return words(finding).message


def messages(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(one.message for one in worded(findings))


def warnings_of(findings: Iterable[Finding]) -> tuple[str, ...]:
    return messages(finding for finding in findings if finding.is_warning)


def worded(findings: Iterable[Finding]) -> list[Worded]:
    """Of findings that come to the same words, only the first is kept."""
    distinct: dict[str, Worded] = {}
    for one in findings:
        said = words(one)
        row = Worded(one.kind, one.severity, one.subject, one.value, one.bound, said.message, *said)
        distinct.setdefault(said.message, row)
    return list(distinct.values())


def reason_of(failure: BaseException) -> str:
    """An error that nobody expected also gives its type."""
    if isinstance(failure, FindingError):
        return message(failure.finding)
    return str(failure) if isinstance(failure, SasocError) else f"{type(failure).__name__}: {failure}"


def status_reason(result: SystemResult) -> str | None:
    """Why its status is not ok."""
    if result.recommendation and result.status == "unmet":
        return constraints.of_breach(result.recommendation.score.breaches[0]).message
    return result.error
