"""The verdict that the terminal, the page and Prefect all open with: a table, and a few lines a system."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sasoc_flows.output.report import changes, labels, words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.text.formatting import listed, money, number

HEADINGS = ("System", "Have", "Need", "Change", "Weekly cost", "How sure")

_MOST_FINDINGS = 3  # for each system, and of the warnings that several share
_ESTIMATED = "*"
_LIMITED = "\N{DAGGER}"


class Figures(NamedTuple):
    have: str
    need: str
    change: str
    cost: str


@dataclass(frozen=True)
class SystemVerdict:
    name: str
    figures: Figures
    how_sure: list[labels.Label]
    decision: str
    gravest: list[Finding]
    findings: list[Finding]  # all of them


class Caveat(NamedTuple):
    """A finding that several systems share."""

    systems: str
    finding: Finding


@dataclass(frozen=True)
class Verdict:
    systems: list[SystemVerdict]
    total: Figures | None  # where several systems have a plan
    caveats: list[Caveat]
    footnote: str

    def rows(self) -> list[tuple[str, ...]]:
        """The table as text, under `HEADINGS`."""
        rows = [
            (one.name, *one.figures, "; ".join(label.text for label in one.how_sure)) for one in self.systems
        ]
        return [*rows, ("Total", *self.total, "")] if self.total else [*rows]


def verdict_on(plans: Sequence[Plan]) -> Verdict:
    caveats = _caveats(plans)
    said = {_gist(caveat.finding) for caveat in caveats}
    staffed = [plan for plan in plans if plan.totals]
    footnotes = {
        f"{_ESTIMATED} Estimated from the log.": any(plan.system.current_is_estimated for plan in staffed),
        f"{_LIMITED} The limits allow fewer, and the cost is of those.": any(map(_is_limited, staffed)),
    }
    return Verdict(
        systems=[_of_system(plan, said) for plan in plans],
        total=_figures(staffed) if len(staffed) > 1 else None,
        caveats=caveats,
        footnote=" ".join(text for text, applies in footnotes.items() if applies),
    )


def _of_system(plan: Plan, said: set[tuple[str, str]]) -> SystemVerdict:
    findings = sorted(plan.findings, key=_urgency)
    own = {_gist(one): one for one in findings if one.severity != "note" and _gist(one) not in said}
    return SystemVerdict(
        name=plan.name,
        figures=_figures([plan]),
        how_sure=labels.how_sure(plan),
        decision=changes.what_to_change(plan),
        gravest=list(own.values())[:_MOST_FINDINGS],
        findings=findings,
    )


def _urgency(finding: Finding) -> tuple[bool, ...]:
    """First a missed week, then closed hours, the rest that needs attention, and what to do on Monday."""
    is_grave = finding.severity == "attention"
    is_missed_week = is_grave and finding.kind == "scorecard"
    return not is_missed_week, finding.kind != labels.CLOSED_HOURS, not is_grave, finding.kind != "monday"


def _is_limited(plan: Plan) -> bool:
    return plan.totals is not None and plan.totals.needed_workers is not None


def _figures(plans: Sequence[Plan]) -> Figures:
    """Of these systems together."""
    totals = [plan.totals for plan in plans if plan.totals]
    today = [plan.current for plan in plans if plan.current]
    nothing = number(None)
    if not totals:
        return Figures(nothing, nothing, nothing, nothing)
    need = sum(one.needed_workers or one.workers for one in totals)
    needed = number(need) + (_LIMITED if any(map(_is_limited, plans)) else "")
    cost = sum(one.cost for one in totals)
    priced = money(cost, currency=plans[0].system.currency)
    if len(today) < len(totals):
        return Figures(nothing, needed, nothing, priced)

    have = sum(one.workers for one in today)
    mark = _ESTIMATED if any(plan.system.current_is_estimated for plan in plans) else ""
    cost_today = sum(one.cost for one in today)
    if cost_today and round(cost / cost_today, 2) != 1:
        priced += f" ({words.change(cost / cost_today)})"
    return Figures(number(have) + mark, needed, words.signed(need - have), priced)


def _caveats(plans: Sequence[Plan]) -> list[Caveat]:
    """All that needs attention in several systems, and the first few warnings."""
    sharing: dict[tuple[str, str], dict[str, Finding]] = defaultdict(dict)
    for plan in plans:
        for finding in plan.findings:
            if finding.kind != labels.CLOSED_HOURS:  # it leads each system's own lines
                sharing[_gist(finding)][plan.name] = finding
    shared = [
        Caveat(_which(list(names), plans), next(iter(names.values())))
        for names in sorted(sharing.values(), key=len, reverse=True)
        if len(names) > 1
    ]
    warnings = [caveat for caveat in shared if caveat.finding.severity == "warning"]
    return [caveat for caveat in shared if caveat.finding.severity == "attention"] + warnings[:_MOST_FINDINGS]


def _which(names: list[str], plans: Sequence[Plan]) -> str:
    """By their names, or by those of the others where that is much shorter."""
    others = [plan.name for plan in plans if plan.name not in names]
    if not others:
        return "All systems"
    return f"All systems but {listed(others)}" if len(names) > len(others) + 2 else listed(names)


def _gist(finding: Finding) -> tuple[str, str]:
    """What the verdict shows of it. The remedy shows only where it needs attention."""
    return finding.headline, finding.remedy if finding.severity == "attention" else ""
