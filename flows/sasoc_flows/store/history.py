"""What earlier runs recommended, read back for the next one."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from duckdb import DuckDBPyConnection

from sasoc_engine.demand.effort import ENOUGH_OBSERVATIONS
from sasoc_engine.demand.model import HistoryWeek
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.week.move import LastPlan, ModelledDesk
from sasoc_flows.store.database import connect, database_path
from sasoc_flows.store.desks import FittedDesk, from_json

_NEWEST_PLANS = """
    SELECT * FROM weekly_systems WHERE week_start <= ?
    QUALIFY week_start = max(week_start) OVER (PARTITION BY system)
"""


@dataclass(frozen=True)
class PlannedWeek:
    """A published recommendation. Cells go by name, as the configuration may have changed since."""

    week_start: date
    staffing: dict[tuple[str, str], int]  # by shift and skill
    promised: dict[tuple[str, str, str], float]  # attainment, by customer, priority and measure
    hourly_forecast: tuple[float, ...]  # requests, by hour of the week
    attainment: float | None = None
    attainment_range: tuple[float | None, float | None] = (None, None)
    desk: FittedDesk | None = None  # plans of earlier releases stored none
    workers: int = 0
    work_hours: float = 0.0
    configuration: str = ""  # the text that it was made with
    ordinary_attainment: float | None = None  # had it had no holiday and no backlog

    def staffing_of(self, system: ServiceSystem) -> Staffing | None:
        """None once shifts or skills have changed: the plan then answers another question."""
        cells = [(shift.name, skill) for shift in system.shifts for skill in system.skills]
        if set(cells) != set(self.staffing):
            return None
        return np.array([self.staffing[cell] for cell in cells], dtype=np.int64).reshape(system.shape)

    def as_last_plan(self) -> LastPlan:
        requests = sum(self.hourly_forecast)
        desk = ModelledDesk(self.desk.system, self.desk.ordinary) if self.desk else None
        return LastPlan(self.workers, requests, 60 * self.work_hours / requests if requests else 0, desk)


@dataclass(frozen=True)
class SeenHistory:
    """The history that a published plan was made from, and the forecast that came of it."""

    as_of: date
    weeks: tuple[HistoryWeek, ...]  # oldest first; in plans of earlier releases, without their efforts
    weekly_requests: float
    work_hours: float
    mean_effort_minutes: float | None = None  # of the recorded efforts, where there were enough


def seen_histories(output_dir: Path, up_to: date) -> dict[str, SeenHistory]:
    """For each system, that of its newest plan for a week that starts no later than this day."""
    if not database_path(output_dir).exists():
        return {}
    with connect(output_dir) as connection:
        plans = connection.execute(
            f"""
            SELECT system, run_id, as_of, weekly_requests, work_hours
            FROM ({_NEWEST_PLANS}) JOIN runs USING (run_id) SEMI JOIN history_weeks USING (run_id, system)
            """,
            [up_to],
        ).fetchall()
        return {plan[0]: _seen_history(connection, *plan) for plan in plans}


def _seen_history(
    connection: DuckDBPyConnection, system: str, run_id: str, as_of: date, requests: float, work_hours: float
) -> SeenHistory:
    weeks = connection.execute(
        """
        SELECT history_week, requests, observed_share, coalesce(recorded_efforts, 0), typical_effort_minutes
        FROM history_weeks WHERE run_id = ? AND system = ? ORDER BY history_week
        """,
        [run_id, system],
    ).fetchall()
    [(efforts, mean_minutes)] = connection.execute(
        """
        SELECT coalesce(sum(observations), 0), weighted_avg(mean_minutes, observations)
        FROM service_times WHERE run_id = ? AND system = ?
        """,
        [run_id, system],
    ).fetchall()
    mean_minutes = mean_minutes if efforts >= ENOUGH_OBSERVATIONS else None
    return SeenHistory(as_of, tuple(HistoryWeek(*week) for week in weeks), requests, work_hours, mean_minutes)


def newest_plans(output_dir: Path, up_to: date) -> dict[str, PlannedWeek]:
    """For each system, the plan that stands for its newest week that starts no later than this day."""
    if not database_path(output_dir).exists():
        return {}
    with connect(output_dir) as connection:
        plans = connection.execute(
            f"SELECT system, run_id, week_start FROM ({_NEWEST_PLANS})", [up_to]
        ).fetchall()
        return {system: _plan(connection, system, run_id, week) for system, run_id, week in plans}


def _plan(connection: DuckDBPyConnection, system: str, run_id: str, week_start: date) -> PlannedWeek:
    def of_this_plan(select: str) -> DuckDBPyConnection:
        return connection.execute(f"{select} WHERE run_id = ? AND system = ?", [run_id, system])

    cells = of_this_plan("SELECT concat_ws(' ', shift, day), skill, workers FROM recommendations").fetchall()
    slas = of_this_plan("SELECT customer, priority, measure, attainment FROM slas").fetchall()
    hours = of_this_plan("SELECT hour_of_week, requests FROM hourly_load").fetchall()
    ordinary = of_this_plan(
        "SELECT attainment FROM (FROM scenarios WHERE scenario = 'recommended')"
    ).fetchone()
    [(attainment, low, high, desk_json, workers, work_hours, configuration)] = of_this_plan(
        "SELECT attainment, attainment_low, attainment_high, desk, workers, work_hours, configuration "
        "FROM systems JOIN runs USING (run_id) LEFT JOIN desks USING (run_id, system)"
    ).fetchall()
    return PlannedWeek(
        week_start,
        staffing={(shift, skill): workers for shift, skill, workers in cells},
        promised={sla[:3]: sla[3] for sla in slas if sla[3] is not None},
        hourly_forecast=tuple(requests for _, requests in sorted(hours)),
        attainment=attainment,
        attainment_range=(low, high),
        desk=from_json(desk_json) if desk_json else None,
        workers=workers,
        work_hours=work_hours,
        configuration=configuration,
        ordinary_attainment=ordinary[0] if ordinary else None,
    )
