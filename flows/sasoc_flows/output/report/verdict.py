"""The verdict that the terminal, the page and Prefect all open with: a table, and the instructions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sasoc_flows.output.report import words
from sasoc_flows.output.report.instruction import Line, instruction
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.text.formatting import listed, money, number

HEADINGS = ("System", "Have", "Need", "Change", "Paid hours", "FTE", "Weekly cost")

_ESTIMATED = "*"
_NOT_ROSTERED = "\N{DAGGER}"


@dataclass(frozen=True)
class SystemVerdict:
    name: str
    figures: tuple[str, ...]  # under the headings after the first
    lines: list[Line]


@dataclass(frozen=True)
class Verdict:
    systems: list[SystemVerdict]
    total: tuple[str, ...] | None  # where several systems have a plan
    shared: list[Line]  # what needs attention in several systems, under their names
    footnote: str

    def rows(self) -> list[tuple[str, ...]]:
        """The table as text, under `HEADINGS`."""
        rows = [(one.name, *one.figures) for one in self.systems]
        return [*rows, ("Total", *self.total)] if self.total else [*rows]


class _Gist(NamedTuple):
    headline: str
    remedy: str

    @classmethod
    def of(cls, finding: Finding) -> "_Gist":
        return cls(finding.headline, finding.remedy)


def verdict_on(plans: Sequence[Plan]) -> Verdict:
    shared = _shared(plans)
    staffed = [plan for plan in plans if plan.totals]
    footnotes = {
        "Have and need count roster places. FTE are full-time equivalents, with absence.": staffed,
        "Of places by day, the fullest day counts.": any(plan.days_apart for plan in staffed),
        f"{_ESTIMATED} Estimated from the log.": any(plan.system.current_is_estimated for plan in staffed),
        f"{_NOT_ROSTERED} Hours and cost are of the staffing that is rostered.": any(
            map(_rosters_others, staffed)
        ),
    }
    return Verdict(
        systems=[
            SystemVerdict(
                plan.name,
                _figures([plan]),
                instruction(plan, [one for one in plan.findings if _Gist.of(one) not in shared]),
            )
            for plan in plans
        ],
        total=_figures(staffed) if len(staffed) > 1 else None,
        shared=[
            Line(_which(names, plans), gist.headline, "attention", gist.remedy)
            for gist, names in shared.items()
        ],
        footnote=" ".join(text for text, applies in footnotes.items() if applies),
    )


def _rosters_others(plan: Plan) -> bool:
    return plan.totals is not None and plan.need != plan.totals.workers


def _figures(plans: Sequence[Plan]) -> tuple[str, ...]:
    """Of these systems together."""
    totals = [plan.totals for plan in plans if plan.totals]
    today = [plan.current for plan in plans if plan.current]
    have = change = nothing = number(None)
    if not totals:
        return (nothing,) * (len(HEADINGS) - 1)
    need = sum(plan.need for plan in plans)
    if len(today) == len(totals):
        workers = sum(one.workers for one in today)
        mark = _ESTIMATED if any(plan.system.current_is_estimated for plan in plans) else ""
        have, change = number(workers) + mark, words.signed(need - workers)
    return (
        have,
        number(need) + (_NOT_ROSTERED if any(map(_rosters_others, plans)) else ""),
        change,
        number(sum(one.paid_hours for one in totals)),
        number(sum(plan.fte or 0 for plan in plans), 1),
        money(sum(one.cost for one in totals), currency=plans[0].system.currency),
    )


def _shared(plans: Sequence[Plan]) -> dict[_Gist, list[str]]:
    """What needs attention in several systems, with their names. The most widely shared comes first."""
    names: dict[_Gist, dict[str, None]] = defaultdict(dict)
    for plan in plans:
        for finding in plan.findings:
            if finding.severity == "attention":
                names[_Gist.of(finding)][plan.name] = None
    widest_first = sorted(names, key=lambda gist: -len(names[gist]))
    return {gist: list(names[gist]) for gist in widest_first if len(names[gist]) > 1}


def _which(names: list[str], plans: Sequence[Plan]) -> str:
    """By their names, or by those of the others where that is much shorter."""
    others = [plan.name for plan in plans if plan.name not in names]
    if not others:
        return "All systems"
    return f"All systems but {listed(others)}" if len(names) > len(others) + 2 else listed(names)
