"""A stored run as a page, a workbook and a CSV. They are drawn from the database alone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from sasoc_engine.model.findings import found
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.report.page import page
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.reading import has_other_failures, latest_run_id, newest_run_id, read_report
from sasoc_flows.output.report.staffing_csv import staffing_csv
from sasoc_flows.output.report.workbook import workbook
from sasoc_flows.store.access import copy_access
from sasoc_flows.store.database import connect
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.store.withdrawals import withdraw_run
from sasoc_flows.wording import reason_of, worded

SUFFIXES = ("html", "xlsx", "csv")

_LATEST = "latest"
_LOCK_WAIT_SECONDS = 600


class Drawn(NamedTuple):
    page: Path  # latest.html for the newest run
    report: Report


def write_report(output_dir: Path, run_id: str | None = None) -> Drawn:
    """Draw a run, by default the newest, into reports/, and bring latest.* up to date."""
    with _drawing(output_dir) as folder:
        with connect(output_dir) as connection:
            report = read_report(connection, run_id or newest_run_id(connection))
        report, files = _draw(report)
        own_page = _save(files, folder, report.run.file_name)
        if report.run.trial or report.superseded:
            return Drawn(own_page, report)
        is_latest = _write_latest(output_dir, folder, (report, files)) == report.run.run_id
        return Drawn(folder / f"{_LATEST}.html" if is_latest else own_page, report)


def withdraw(output_dir: Path, run_id: str) -> None:
    """Take a run out of the views and out of latest.*, and mark its own report."""
    withdraw_run(output_dir, run_id)
    with _drawing(output_dir) as folder:
        _write_latest(output_dir, folder)
    with suppress(InputError):  # an outlook has no report
        write_report(output_dir, run_id)


@contextmanager
def _drawing(output_dir: Path) -> Iterator[Path]:
    with connect(output_dir):
        pass  # so that a mistyped folder is refused before anything is created in it
    folder = output_dir / "reports"
    try:
        folder.mkdir(exist_ok=True)
        # Read under the lock, or a slow run could put older results in latest.* after a quicker one.
        with FileLock(output_dir / ".report.lock", timeout=_LOCK_WAIT_SECONDS):
            yield folder
    except OSError as failure:
        raise SasocError(
            f"Could not write the report in {folder}: {failure.strerror or failure}. The results are safe in "
            "the database. Free some space or close the file, and run `sasoc report`."
        ) from failure


def _write_latest(
    output_dir: Path, folder: Path, drawn: tuple[Report, dict[str, bytes]] | None = None
) -> str | None:
    """Returns the run that latest.* now shows. The files of a report just `drawn` serve if it is that one."""
    with connect(output_dir) as connection:
        run_id = latest_run_id(connection)
        is_drawn = (
            drawn is not None and drawn[0].run.run_id == run_id and not has_other_failures(connection, run_id)
        )
        if run_id and not is_drawn:
            drawn = _draw(read_report(connection, run_id, as_latest=True))
    if run_id and drawn:
        _save(drawn[1], folder, _LATEST)
    else:
        for suffix in SUFFIXES:
            (folder / f"{_LATEST}.{suffix}").unlink(missing_ok=True)
    return run_id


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
    warning = Finding.of(said)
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
