"""Draws reports into the folder `reports`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from sasoc_engine.model.findings import found
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.report.page import page
from sasoc_flows.output.report.plan import Outlook, Plan, Report
from sasoc_flows.output.report.reading import newest_run_id, read_report, read_standing
from sasoc_flows.output.report.staffing_csv import staffing_csv
from sasoc_flows.output.report.version import LATEST, latest_page, shows, stamp_of
from sasoc_flows.output.report.workbook import workbook
from sasoc_flows.store.access import save_whole
from sasoc_flows.store.database import connect
from sasoc_flows.store.run import ROSTER_PREFIX
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.store.withdrawals import withdraw_run
from sasoc_flows.wording import reason_of, worded

SUFFIXES = ("csv", "xlsx", "html")  # The page is saved last, as its stamp vouches for all three.

_LOCK_WAIT_SECONDS = 600

_Files = dict[str, bytes]  # by suffix


class Drawn(NamedTuple):
    page: Path  # latest.html, where that has one of the run's plans
    report: Report


def write_report(output_dir: Path, run_id: str | None = None) -> Drawn:
    """Draw a run, by default the newest, and bring latest.* up to date."""
    with _drawing(output_dir) as folder:
        with connect(output_dir) as connection:
            report = read_report(connection, run_id or newest_run_id(connection))
        files = drawn(report)
        _save(files, folder, report.run.file_name)
        _write_latest(output_dir, folder, (report, files), again=run_id is None)
    is_latest = not (report.run.trial or report.superseded)
    return Drawn(latest_page(output_dir) if is_latest else folder / f"{report.run.file_name}.html", report)


def write_latest(output_dir: Path) -> None:
    with _drawing(output_dir) as folder:
        _write_latest(output_dir, folder)


def withdraw(output_dir: Path, run_id: str) -> None:
    """Take a run out of the views and out of latest.*, and mark its own report."""
    withdraw_run(output_dir, run_id)
    write_latest(output_dir)
    if run_id.startswith(ROSTER_PREFIX):
        from sasoc_flows.answers.roster.files import write_standing_files  # only a roster loads its solver

        write_standing_files(output_dir, run_id)
    with suppress(InputError):  # an outlook has no report
        write_report(output_dir, run_id)


def drawn(report: Report, suffixes: tuple[str, ...] = SUFFIXES) -> _Files:
    """A report whose outlooks cannot be drawn is drawn without them, and says so."""
    try:
        return _files(report, suffixes)
    except Exception as failure:
        if not any(plan.outlook.weeks for plan in report.plans):
            raise
        plans = [_without_outlook(plan, failure) for plan in report.plans]
    return _files(replace(report, plans=plans), suffixes)


@contextmanager
def _drawing(output_dir: Path) -> Iterator[Path]:
    with connect(output_dir):
        pass  # so that a mistyped folder is refused before anything is created in it
    folder = latest_page(output_dir).parent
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
    output_dir: Path, folder: Path, at_hand: tuple[Report, _Files] | None = None, again: bool = False
) -> None:
    """The files of a report that is at hand serve, if that report is all that stands."""
    with connect(output_dir) as connection:
        stamp = stamp_of(connection)
        if shows(output_dir, stamp) and not again:
            return
        standing = read_standing(connection)
    if standing is None:
        for suffix in SUFFIXES:
            (folder / f"{LATEST}.{suffix}").unlink(missing_ok=True)
        return
    files = at_hand[1] if at_hand and at_hand[0] == standing else drawn(standing)
    _save(files | {"html": files["html"] + stamp}, folder, LATEST)


def _without_outlook(plan: Plan, failure: Exception) -> Plan:
    if not plan.outlook.weeks:
        return plan
    [said] = worded([found("outlook_not_drawn", "warning", error=reason_of(failure))])
    place = sum(finding.severity == "attention" for finding in plan.findings)
    findings = [*plan.findings[:place], Finding.of(said), *plan.findings[place:]]
    return replace(plan, outlook=Outlook.none(), findings=findings)


def _files(report: Report, suffixes: tuple[str, ...]) -> _Files:
    drawers: dict[str, Callable[[Report], bytes]] = {
        "csv": staffing_csv,
        "xlsx": workbook,
        "html": lambda shown: page(shown).encode(),
    }
    return {suffix: drawers[suffix](report) for suffix in suffixes}


def _save(files: _Files, folder: Path, name: str) -> None:
    for suffix, content in files.items():
        save_whole(folder / f"{name}.{suffix}", content, like=folder / f"{LATEST}.{suffix}")
