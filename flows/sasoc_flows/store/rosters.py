"""A named roster as a value, and its way to and from the database."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from duckdb import DuckDBPyConnection

from sasoc_engine.decisions.roster.horizon import Horizon, Week
from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_engine.model.system import Ints, Staffing
from sasoc_flows.errors import InputError
from sasoc_flows.store import database
from sasoc_flows.store.desks import FittedDesk, from_json, to_json
from sasoc_flows.store.reader import rows_of_run
from sasoc_flows.store.run import ROSTER_PREFIX, new_run_id
from sasoc_flows.store.tables import roster as tables
from sasoc_flows.store.tables.roster import Assignment
from sasoc_flows.store.tables.runs import in_utc
from sasoc_flows.store.writer import insert, keyed
from sasoc_schemas.spelling import fold, quote
from sasoc_schemas.stored_roster import Staff


class StaffedWeek(NamedTuple):
    desk: FittedDesk
    staffing: Staffing  # the plan's


def horizon_of(weeks: Iterable[StaffedWeek]) -> Horizon:
    return Horizon(tuple(Week(desk.system, desk.demand, desk.dates, staffing) for desk, staffing in weeks))


def origin_of(horizon: Horizon) -> datetime:
    """The moment from which its real minutes count, in UTC without a zone, as the database has times."""
    return in_utc(datetime.combine(horizon.dates[0], time(), ZoneInfo(horizon.system.timezone)))


@dataclass(frozen=True, eq=False)
class NamedRoster:
    staff: Staff
    weeks: tuple[StaffedWeek, ...]
    rows: Ints  # by person and day: a shift, or OFF

    @classmethod
    def of(
        cls, staff: Staff, weeks: Sequence[StaffedWeek], assignments: Iterable[Assignment]
    ) -> "NamedRoster":
        horizon = horizon_of(weeks)
        people = {fold(name): place for place, name in enumerate(staff.names)}
        shifts = [shift.name for shift in horizon.shifts]
        rows = np.full((len(people), len(horizon.dates)), OFF)
        for one in assignments:
            if 0 <= (day := (one.date - horizon.dates[0]).days) < len(horizon.dates):
                rows[people[fold(one.person)], day] = shifts.index(one.shift)
        return cls(staff, tuple(weeks), rows)

    @cached_property
    def horizon(self) -> Horizon:
        return horizon_of(self.weeks)

    @cached_property
    def assignments(self) -> list[Assignment]:
        horizon, origin = self.horizon, origin_of(self.horizon)
        starts, ends = (times.tolist() for times in horizon.real)
        return [
            Assignment(
                person=person.name,
                date=horizon.dates[day],
                shift=horizon.shifts[shift].name,
                skill=person.skill,
                starts_at=origin + timedelta(minutes=starts[day][shift]),
                ends_at=origin + timedelta(minutes=ends[day][shift]),
            )
            for person, row in zip(self.staff.people, self.rows.tolist(), strict=True)
            for day, shift in enumerate(row)
            if shift != OFF
        ]


class Listed(NamedTuple):
    run_id: str
    week_start: date
    weeks: int
    made_at: datetime
    published: bool
    stands: bool  # for one of its weeks at least
    is_withdrawn: bool
    number: int


@dataclass(frozen=True, eq=False)
class Standing:
    """The published weeks of one system."""

    run_ids: dict[date, str]  # by Monday
    assignments: list[Assignment]
    staffs: dict[str, Staff]  # by roster, the oldest first


def store_roster(
    output_dir: Path,
    roster: NamedRoster,
    attainments: Sequence[float | None],
    days: Sequence[tables.Day],
    gaps: Sequence[tables.Gap],
    published: bool,
) -> str:
    """Returns its id. `attainments` are by week."""
    now = datetime.now(UTC)
    run_id, horizon = ROSTER_PREFIX + new_run_id(now), roster.horizon
    weeks = [
        tables.Week(
            roster_week=desk.demand.week_start,
            attainment=share,
            desk=to_json(desk),
            staffing=json.dumps(staffing.tolist()),
        )
        for (desk, staffing), share in zip(roster.weeks, attainments, strict=True)
    ]

    def insert_all(connection: DuckDBPyConnection) -> None:
        [(stored,)] = connection.execute("SELECT count(*) FROM rosters").fetchall()
        summary = tables.Summary(
            roster_number=stored + 1,
            made_at=in_utc(now),
            published=published,
            weeks=len(weeks),
            staff=roster.staff.model_dump_json(),
        )
        key = {"run_id": run_id, "week_start": horizon.dates[0], "system": horizon.system.name}
        insert(connection, keyed([[summary], weeks, roster.assignments, days, gaps], **key))

    database.write(output_dir, insert_all)
    return run_id


def read_roster(output_dir: Path, run_id: str) -> NamedRoster:
    with database.connect(output_dir) as connection:
        summaries = rows_of_run(connection, tables.Summary, run_id)
        if not summaries:
            raise InputError(f"There is no roster {quote(run_id)}. The table `rosters` lists them all.")
        weeks = [
            StaffedWeek(from_json(one.desk), np.array(json.loads(one.staffing), np.int64))
            for one in rows_of_run(connection, tables.Week, run_id)
        ]
        return NamedRoster.of(
            Staff.model_validate_json(summaries[0].staff), weeks, rows_of_run(connection, Assignment, run_id)
        )


def list_rosters(output_dir: Path, system: str) -> list[Listed]:
    """The newest first."""
    query = """
        SELECT run_id, week_start, weeks, made_at, published, run_id IN (SELECT run_id FROM weekly_rosters),
            run_id IN (SELECT run_id FROM withdrawals), roster_number
        FROM rosters WHERE system = ? ORDER BY roster_number DESC
    """
    return [Listed(*row) for row in _fetch(output_dir, query, system)]


def read_standing(output_dir: Path, system: str, since: date) -> Standing:
    """From the week of that Monday on."""
    columns = ", ".join(Assignment.columns)
    weeks = "FROM weekly_rosters WHERE system = ? AND roster_week >= ?"
    worked = f"SELECT {columns} FROM latest_roster WHERE system = ? AND date >= ? ORDER BY date, person"
    staffs = (
        f"SELECT run_id, staff FROM rosters WHERE run_id IN (SELECT run_id {weeks}) ORDER BY roster_number"
    )
    if not database.database_path(output_dir).exists():
        return Standing({}, [], {})
    with database.connect(output_dir) as connection:
        mondays, rows, texts = (
            connection.execute(query, [system, since]).fetchall()
            for query in (f"SELECT roster_week, run_id {weeks}", worked, staffs)
        )
    return Standing(
        dict(mondays),
        [Assignment(**dict(zip(Assignment.columns, row, strict=True))) for row in rows],
        {run_id: Staff.model_validate_json(text) for run_id, text in texts},
    )


def standing_week(output_dir: Path, system: str, monday: date) -> tuple[NamedRoster, float | None] | None:
    """That week alone of the roster that stands for it, and its promised share on time."""
    query = "SELECT run_id, attainment FROM weekly_rosters WHERE system = ? AND roster_week = ?"
    for run_id, attainment in _fetch(output_dir, query, system, monday):
        whole = read_roster(output_dir, run_id)
        day = whole.horizon.dates.index(monday)
        return NamedRoster(whole.staff, (whole.weeks[day // 7],), whole.rows[:, day : day + 7]), attainment
    return None


def _fetch(output_dir: Path, query: str, *parameters: object) -> list[tuple[Any, ...]]:
    if not database.database_path(output_dir).exists():
        return []
    with database.connect(output_dir) as connection:
        return connection.execute(query, parameters).fetchall()
