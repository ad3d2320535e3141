"""What the page shows of the database. No connection stays open, so it never holds up a run."""

from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from threading import RLock
from typing import Any, NamedTuple

from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.reading import read_report, read_standing
from sasoc_flows.output.report.version import LATEST, mend_latest
from sasoc_flows.store.database import connect, database_path
from sasoc_flows.store.desks import FittedDesk, stored_desk
from sasoc_schemas.spelling import quote

RUNS_LISTED = 30  # at a time

_WEEKS_LISTED = 52


class NotFoundError(InputError):
    """An address names a run, a system or a file that there is not."""


class ListedRun(NamedTuple):
    run_id: str
    week_start: date
    finished_at: datetime
    trial: bool
    is_withdrawn: bool
    stands: bool  # for some system and week
    has_plan: bool
    note: str | None
    systems: list[str]


class PastWeek(NamedTuple):
    run_id: str
    week_start: date
    workers: int
    cost: float
    attainment: float | None
    real_attainment: float | None


class Results:
    def __init__(self, output: Path) -> None:
        self.output = output
        # While one connection of a process is open, DuckDB gives every other the same, older file.
        self.lock = RLock()
        self._report = lru_cache(maxsize=8)(self._read_report)
        self._desk = lru_cache(maxsize=8)(self._read_desk)
        self._rows = lru_cache(maxsize=64)(self._read_rows)

    def report(self, run_id: str | None = None) -> Report | None:
        """By default what stands, or None while nothing does."""
        if version := self._version():
            with self.lock:
                return self._report(version, run_id)
        if run_id:
            raise NotFoundError(f"There is no run {quote(run_id)}, nor any other yet.")
        return None

    def report_named(self, name: str) -> Report | None:
        """By the name of its files, without the suffix."""
        if name == LATEST:
            return self.report()
        report = self.report(name.partition("_")[2].removesuffix("_trial") or name)
        return report if report and report.run.file_name == name else None

    def shown(self, name: str, run_id: str | None) -> tuple[Report, Plan]:
        """A run's plan that stands is shown as part of what stands."""
        for asked in dict.fromkeys([None, run_id]):
            report = self.report(asked)
            for plan in report.plans if report else ():
                if report and plan.name == name and run_id in (asked, plan.system.run_id):
                    return report, plan
        raise NotFoundError(f"{'That run' if run_id else 'The latest run'} has no system {quote(name)}.")

    def systems_of(self, run_id: str) -> list[str]:
        query = "SELECT system FROM systems WHERE run_id = ? ORDER BY ordinal"
        return [name for (name,) in self._query(query, run_id)]

    def rostered_systems(self) -> list[str]:
        return [name for (name,) in self._query("SELECT DISTINCT system FROM rosters ORDER BY system")]

    def desk(self, plan: Plan) -> FittedDesk:
        with self.lock:
            return self._desk(plan.system.run_id, plan.name)

    def has_desk(self, plan: Plan) -> bool:
        return bool(
            self._query("SELECT 1 FROM desks WHERE run_id = ? AND system = ?", plan.system.run_id, plan.name)
        )

    def runs(self, after: str) -> list[ListedRun]:
        """Those older than that run, the newest first. One beyond the list shows that more follow."""
        query = f"""
            SELECT run_id, runs.week_start, finished_at, trial, run_id IN (SELECT run_id FROM withdrawals),
                run_id IN (SELECT run_id FROM weekly_systems), count(workers) > 0, note,
                list(system ORDER BY ordinal)
            FROM runs JOIN systems USING (run_id) LEFT JOIN run_notes USING (run_id)
            WHERE run_number < ALL (SELECT run_number FROM runs WHERE run_id = ?)
            GROUP BY run_id, run_number, runs.week_start, finished_at, trial, note
            ORDER BY run_number DESC LIMIT {RUNS_LISTED + 1}
        """
        return [ListedRun(*row) for row in self._query(query, after)]

    def past_weeks(self, name: str) -> list[PastWeek]:
        query = f"""
            SELECT plans.run_id, plans.week_start, workers, cost, attainment, cards.real_attainment
            FROM weekly_systems plans
            LEFT JOIN latest_scorecard cards ON (cards.system, scored_week) = (plans.system, plans.week_start)
            WHERE plans.system = ? ORDER BY plans.week_start DESC LIMIT {_WEEKS_LISTED}
        """
        return [PastWeek(*row) for row in self._query(query, name)]

    def _query(self, query: str, *parameters: str) -> list[tuple[Any, ...]]:
        if version := self._version():
            with self.lock:
                return self._rows(version, query, parameters)
        return []

    def _version(self) -> tuple[int, int] | None:
        """Each run replaces the file."""
        try:
            status = database_path(self.output).stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_mtime_ns

    def _read_report(self, _version: object, run_id: str | None) -> Report | None:
        mend_latest(self.output)
        with connect(self.output) as connection:
            try:
                return read_report(connection, run_id) if run_id else read_standing(connection)
            except InputError as unknown:
                raise NotFoundError(str(unknown)) from None

    def _read_desk(self, run_id: str, name: str) -> FittedDesk:
        return stored_desk(self.output, name, run_id)

    def _read_rows(self, _version: object, query: str, parameters: tuple[str, ...]) -> list[tuple[Any, ...]]:
        with connect(self.output) as connection:
            return connection.execute(query, parameters).fetchall()
