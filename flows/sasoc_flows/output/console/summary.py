"""A finished run in a few lines, for the terminal and for Prefect's logs."""

from collections import Counter, defaultdict
from functools import cached_property
from pathlib import Path

from rich.padding import Padding

from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.options import WhatIf
from sasoc_flows.answers.scores import staffing_table
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.output.console.blocks import drawn, table_of
from sasoc_flows.output.console.terminal import console, warn
from sasoc_flows.output.report.plan import Report
from sasoc_flows.output.report.verdict import HEADINGS, Verdict, verdict_on
from sasoc_flows.store.run import Run
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import counted, listed
from sasoc_flows.wording import message

_MOST_REASONS = 5  # in a chat message
_OUTCOMES = ("ok", "unmet", "differing from reality", "skipped", "failed")
_STYLES = {"attention": "red", "warning": "yellow"}


class PublishedRun:
    """A published run, and where to find it. Prefect would visit every field of a dataclass, for a second."""

    def __init__(
        self,
        run: Run,
        what_if: WhatIf,
        database: Path,
        report: Path,
        stored: Report,
        is_elsewhere: bool,
    ) -> None:
        self.run = run
        self.what_if = what_if
        self.database = database
        self.report = report
        self.stored = stored
        self.is_elsewhere = is_elsewhere  # than in the configured folder
        self.rosters: list[str] = []  # a line for each system that has a roster configured

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_on(self.stored.plans)

    @property
    def latest_for(self) -> set[str]:
        """The systems for which this run's plan stands."""
        return {plan.name for plan in self.stored.plans if plan.stands and plan.totals and not plan.carried}

    @property
    def planned(self) -> list[str]:
        return [result.system.name for result in self.run.systems if result.recommendation]

    @property
    def outdated(self) -> list[str]:
        return [name for name in self.planned if name not in self.latest_for]

    @property
    def failed(self) -> list[SystemResult]:
        return [result for result in self.run.systems if result.status == "failed"]


def headline(run: Run) -> str:
    outcomes = Counter(map(_outcome, run.systems))
    tally = ", ".join(f"{outcomes[outcome]} {outcome}" for outcome in _OUTCOMES if outcomes[outcome])
    kind = "Trial" if run.trial else "Staffing"
    has_plan = any(result.recommendation for result in run.systems)
    return f"{kind if has_plan else 'No plan'} for the week of {run.week_start}: {tally}."


def _outcome(result: SystemResult) -> str:
    return "differing from reality" if result.recommendation and result.trust == "differs" else result.status


def attention(run: Run) -> list[str]:
    """Each system that needs attention, with its gravest reason. Systems with one reason share a line."""
    names: dict[str, list[str]] = defaultdict(list)
    for result in run.systems:
        if reasons := result.attention:
            names[message(reasons[0])].append(result.system.name)
    return [f"{listed(systems)}: {reason}" for reason, systems in names.items()]


def state_message(run: Run) -> str:
    """What the Prefect UI shows beside the run's state, and what the alert sends."""
    reasons = attention(run)
    if not reasons:
        return headline(run)
    more = [f"The report has {len(reasons) - _MOST_REASONS} more."] if len(reasons) > _MOST_REASONS else []
    return " ".join([headline(run), "Needs attention:", *reasons[:_MOST_REASONS], *more])


def describe_intake(intake: Intake) -> str:
    outcomes = ", ".join(f"{rows:,} {name.replace('_', ' ')}" for name, rows in intake.rows.items() if rows)
    rows = counted(sum(intake.rows.values()), "row")
    return f"Read {rows} from {counted(len(intake.files), 'file')}: {outcomes}."


def print_summary(outcome: PublishedRun, verbose: bool = False) -> None:
    run = outcome.run
    console.print(f"{headline(run)}\n", style="bold")
    _print_table(outcome.verdict)
    if outcome.verdict.shared:
        console.print()
    for line in outcome.verdict.shared:
        console.print(plain(line.in_full), style=_STYLES[line.severity])
    for system, plan, result in zip(outcome.verdict.systems, outcome.stored.plans, run.systems, strict=True):
        console.print()
        console.print(plain(system.name), style="bold")
        for line in system.lines:
            console.print(f"  {plain(line.in_full)}", style=_STYLES.get(line.severity))
        if verbose and result.recommendation:
            roster = staffing_table(result.system, result.recommendation.score)
            console.print(Padding.indent(drawn(roster), 2))
        for finding in plan.findings if verbose else ():
            console.print(f"  {plain(finding.message)}", style=_STYLES.get(finding.severity))

    console.print()
    if names := [result.system.name for result in run.systems if result.attention]:
        whose = "every system" if len(names) == len(run.systems) > 2 else listed(names)
        console.print(plain(f"Needs attention: {whose}."), style="bold yellow")
    if run.trial:
        tried = f" with {' and '.join(changes)}" if (changes := outcome.what_if.changes()) else ""
        console.print(f"This trial{tried} leaves the published recommendation as it was.")
    elif outcome.outdated:
        console.print(plain(f"A newer plan stands for {listed(outcome.outdated)}."))
    if verbose:
        console.print(plain(describe_intake(run.intake)))
    for warning in run.intake.warnings:
        if warning not in run.intake.doubts:  # which are findings
            warn(warning)
    for said in outcome.rosters:
        console.print(plain(said))
    console.print(f"Report:   {plain(outcome.report)}")
    console.print(f"Database: {plain(outcome.database)}")


def _print_table(verdict: Verdict) -> None:
    name, *figures = HEADINGS
    table = table_of([name], figures)
    for row in verdict.rows():
        table.add_row(*map(plain, row))
    console.print(table)
    if verdict.footnote:
        console.print(verdict.footnote, style="dim")
