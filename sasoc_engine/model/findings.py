"""Findings: what the engine has to tell a planner, as records. `sasoc_flows.wording` puts them in words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, get_args

# The gravest comes first. Somebody must look at a plan that needs attention before it is used. A warning
# is a reason to doubt the plan or to act, advice bears on the decision, and a note is background.
Severity = Literal["attention", "warning", "advice", "note"]
Period = tuple[date, date]  # the first day and the last


@dataclass(frozen=True)
class Finding:
    kind: str
    severity: Severity
    value: float | None  # what was measured
    bound: float | None  # the target, limit or other figure that the value is set against
    subject: str | None  # the customer, shift or skill that it concerns
    facts: Mapping[str, Any]  # whatever else its kind needs

    @property
    def is_warning(self) -> bool:
        return self.severity in ("attention", "warning")


class FindingError(ValueError):
    """The input allows no answer, for the reason that the finding gives."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


def found(
    kind: str,
    severity: Severity = "note",
    *,
    value: float | None = None,
    bound: float | None = None,
    subject: str | None = None,
    **facts: Any,
) -> Finding:
    return Finding(kind, severity, _number(value), _number(bound), subject, facts)


def warning_if(is_doubtful: object) -> Severity:
    return "warning" if is_doubtful else "note"


def gravest_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Findings of one severity keep their order."""
    return tuple(sorted(findings, key=lambda finding: get_args(Severity).index(finding.severity)))


def _number(figure: float | None) -> float | None:
    return None if figure is None else float(figure)
