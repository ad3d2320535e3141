"""A stored run as a page, a workbook and a CSV. They are drawn from the database alone."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from sasoc_engine.findings import found
from sasoc_flows.errors import SasocError
from sasoc_flows.report.page import page
from sasoc_flows.report.plan import Plan, Report
from sasoc_flows.report.reading import newest_run_id, read_report
from sasoc_flows.report.rows.outcomes import Finding
from sasoc_flows.report.staffing_csv import staffing_csv
from sasoc_flows.report.workbook import workbook
from sasoc_flows.store.access import copy_access
from sasoc_flows.store.database import connect
from sasoc_flows.wording import reason_of, worded

_LATEST = "latest"
_LOCK_WAIT_SECONDS = 600


class Drawn(NamedTuple):
    page: Path  # latest.html for the newest run
    report: Report


def write_report(output_dir: Path, run_id: str | None = None) -> Drawn:
    """Draw a run, by default the newest, into reports/."""
    with connect(output_dir):
        pass  # so that a mistyped folder is refused before anything is created in it
    folder = output_dir / "reports"
    try:
        folder.mkdir(exist_ok=True)
        # Read under the lock, or a slow run could put older results in latest.* after a quicker one.
        with FileLock(output_dir / ".report.lock", timeout=_LOCK_WAIT_SECONDS):
            return _write(output_dir, folder, run_id)
    except OSError as failure:
        raise SasocError(
            f"Could not write the report in {folder}: {failure.strerror or failure}. The results are safe in "
            "the database. Free some space or close the file, and run `sasoc report`."
        ) from failure


def _write(output_dir: Path, folder: Path, run_id: str | None) -> Drawn:
    with connect(output_dir) as connection:
        newest_id = newest_run_id(connection)
        report = read_report(connection, run_id or newest_id)
        newest = report if report.run.run_id == newest_id else read_report(connection, newest_id)
    run = report.run
    report, files = _draw(report)
    own_page = _save(files, folder, f"{run.week_start}_{run.run_id}{'_trial' if run.trial else ''}")
    if run.trial or report.superseded:
        return Drawn(own_page, report)
    if run.run_id == newest_id:
        return Drawn(_save(files, folder, _LATEST), report)
    # This run planned systems that the newest left out, and whose plans the newest shows.
    _, newest_files = _draw(newest)
    _save(newest_files, folder, _LATEST)
    return Drawn(own_page, report)


def _draw(report: Report) -> tuple[Report, dict[str, bytes]]:
    """The report as it was drawn, and its files. If need be, it is drawn without its outlooks."""
    try:
        return report, _files(report)
    except Exception as failure:
        if not any(plan.outlook_weeks for plan in report.plans):
            raise
        report = replace(report, plans=[_without_outlook(plan, failure) for plan in report.plans])
    return report, _files(report)


def _without_outlook(plan: Plan, failure: Exception) -> Plan:
    if not plan.outlook_weeks:
        return plan
    [said] = worded([found("outlook_not_drawn", "warning", error=reason_of(failure))])
    warning = Finding(**{field.name: getattr(said, field.name) for field in fields(Finding)})
    place = sum(finding.severity == "attention" for finding in plan.findings)
    findings = [*plan.findings[:place], warning, *plan.findings[place:]]
    return replace(
        plan,
        outlook_weeks=[],
        outlook_history=[],
        outlook_months=[],
        outlook_notes=[],
        hires=[],
        budget=[],
        findings=findings,
    )


def _files(report: Report) -> dict[str, bytes]:
    return {"csv": staffing_csv(report), "xlsx": workbook(report), "html": page(report).encode()}


def _save(files: dict[str, bytes], folder: Path, name: str) -> Path:
    """Each file appears whole or not at all. It keeps its mode and group, or takes those of latest.*."""
    draft = folder / ".draft"
    try:
        for suffix, content in files.items():
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            path = folder / f"{name}.{suffix}"
            copy_access(folder / f"{_LATEST}.{suffix}", draft)
            copy_access(path, draft)
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return folder / f"{name}.html"
