"""What the page shows of the database. No connection stays open, so it never holds up a run."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from threading import RLock
from typing import Any, NamedTuple

import numpy as np

from sasoc_engine.model.system import Staffing
from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Plan, Report
from sasoc_flows.output.report.reading import latest_run_id, read_report
from sasoc_flows.store.database import connect, database_path
from sasoc_flows.store.desks import FittedDesk, stored_desk
from sasoc_schemas.spelling import quote

_RUNS_LISTED = 30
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


@dataclass(frozen=True, eq=False)
class Shown:
    """One system of one run."""

    report: Report
    plan: Plan
    stands: bool  # as the system's latest plan

    def staffing(self) -> Staffing:
        return np.array([cell.workers for cell in self.plan.cells], np.int64).reshape(
            len(self.plan.shifts), -1
        )

    def today(self) -> Staffing | None:
        workers = [cell.current_workers or 0 for cell in self.plan.cells]
        return np.array(workers, np.int64).reshape(len(self.plan.shifts), -1) if self.plan.current else None


class Results:
    def __init__(self, output: Path) -> None:
        self.output = output
        # While one connection of a process is open, DuckDB gives every other the same, older file.
        self.lock = RLock()
        self._report = lru_cache(maxsize=8)(self._read_report)
        self._desk = lru_cache(maxsize=8)(self._read_desk)
        self._rows = lru_cache(maxsize=64)(self._read_rows)

    def report(self, run_id: str | None = None) -> Report | None:
        """By default the latest, or None while there is none."""
        if version := self._version():
            with self.lock:
                return self._report(version, run_id)
        if run_id:
            raise NotFoundError(f"There is no run {quote(run_id)}, nor any other yet.")
        return None

    def shown(self, name: str, run_id: str | None) -> Shown:
        report = self.report(run_id)
        plan = next((plan for plan in report.plans if plan.name == name), None) if report else None
        if report is None or plan is None:
            raise NotFoundError(f"{'That run' if run_id else 'The latest run'} has no system {quote(name)}.")
        standing = self._query("SELECT run_id FROM latest_systems WHERE system = ?", name)
        return Shown(report, plan, standing == [(plan.system.run_id,)])

    def desk(self, plan: Plan) -> FittedDesk:
        with self.lock:
            return self._desk(plan.system.run_id, plan.name)

    def has_desk(self, plan: Plan) -> bool:
        return bool(
            self._query("SELECT 1 FROM desks WHERE run_id = ? AND system = ?", plan.system.run_id, plan.name)
        )

    def runs(self) -> list[ListedRun]:
        query = f"""
            SELECT run_id, runs.week_start, finished_at, trial, run_id IN (SELECT run_id FROM withdrawals),
                run_id IN (SELECT run_id FROM weekly_systems), count(workers) > 0, note,
                list(system ORDER BY ordinal)
            FROM runs JOIN systems USING (run_id) LEFT JOIN run_notes USING (run_id)
            GROUP BY run_id, runs.week_start, finished_at, trial, note
            ORDER BY finished_at DESC LIMIT {_RUNS_LISTED}
        """
        return [ListedRun(*row) for row in self._query(query)]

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
        with connect(self.output) as connection:
            try:
                chosen = run_id or latest_run_id(connection)
                return read_report(connection, chosen, as_latest=run_id is None) if chosen else None
            except InputError as unknown:
                raise NotFoundError(str(unknown)) from None

    def _read_desk(self, run_id: str, name: str) -> FittedDesk:
        return stored_desk(self.output, name, run_id)

    def _read_rows(self, _version: object, query: str, parameters: tuple[str, ...]) -> list[tuple[Any, ...]]:
        with connect(self.output) as connection:
            return connection.execute(query, parameters).fetchall()
