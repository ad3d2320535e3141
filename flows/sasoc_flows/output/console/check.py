"""What `sasoc check` understood, for a planner and as JSON."""

from dataclasses import asdict
from datetime import date, datetime, time, timedelta

from sasoc_flows.answers.check import CheckedLogs, CheckedSystem
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.output.console.reading import print_reading
from sasoc_flows.output.console.terminal import console, warn
from sasoc_flows.text.escaping import plain
from sasoc_schemas.spelling import listing

_OUTCOMES = {
    "used": "used",
    "repeated": "repeated: an earlier row of a request",
    "excluded": "excluded by logs.exclude",
    "outside_history": "outside the history",
    "other_system": "of another system",
    "rejected": "rejected",
}
_REJECTED_SHOWN = 10


def as_json(findings: CheckedLogs) -> dict[str, object]:
    intake = findings.intake
    return {
        "as_of": findings.as_of,
        "week_start": findings.week_start,
        "files": [asdict(file) for file in intake.files],
        "rows": intake.rows,
        "other_systems": intake.other_systems,
        "rejected": len(intake.rejected),
        "rejected_rows": intake.rejected.to_dict("records"),
        "systems": {name: asdict(system) for name, system in findings.systems.items()},
        "warnings": findings.warnings,
        "doubts": intake.doubts,
        "remarks": intake.remarks,
        "reading": asdict(intake.reading),
    }


def print_findings(findings: CheckedLogs) -> None:
    _print_rows(findings.intake)
    print_reading(findings.intake.reading)
    for name, system in findings.systems.items():
        _print_system(name, system, findings.week_start)
    for warning in (*findings.intake.warnings, *findings.obstacles):
        warn(warning)


def _print_rows(intake: Intake) -> None:
    names = listing((file.file for file in intake.files), most=3)
    console.print(plain(f"{sum(intake.rows.values()):,} rows in {names}"), style="bold")
    for outcome, words in _OUTCOMES.items():
        if outcome == "other_system" and intake.other_systems:
            words += f": {listing(intake.other_systems, most=5)}"
        console.print(plain(f"{intake.rows[outcome]:>12,}  {words}"))
    for row in intake.rejected.head(_REJECTED_SHOWN).to_dict("records"):
        console.print(plain(f"{'':16}{row['file']}, line {row['line']}: {row['reason']}"))
    if len(intake.rejected) > _REJECTED_SHOWN:
        console.print(f"{'':16}and {len(intake.rejected) - _REJECTED_SHOWN:,} more, which --json lists")
    for remark in intake.remarks:
        console.print(plain(remark))


def _print_system(name: str, system: CheckedSystem, week_start: date) -> None:
    console.print(f"\n{plain(name)}: {system.requests:,} requests in the history", style="bold")
    if system.weekly_requests and system.peak_hour_of_week is not None:
        peak = datetime.combine(week_start, time()) + timedelta(hours=system.peak_hour_of_week)
        console.print(
            f"  Week of {week_start}: {system.weekly_requests:,.0f} requests of "
            f"{system.mean_effort_minutes:,.1f} minutes each ({system.effort_source}), "
            f"most on {peak:%A at %H:%M}."
        )
        console.print(plain(f"  Customers: {listing(system.customers, most=8)}."))
    for diagnostic in system.diagnostics:
        if not diagnostic.warning:
            console.print(plain(f"  {diagnostic.message}"))
    for warning in system.warnings:
        console.print(plain(f"  Warning: {warning}"), style="yellow")
