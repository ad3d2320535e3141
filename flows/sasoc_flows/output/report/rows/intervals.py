"""The planned week, by day and by interval, and its breaks."""

from dataclasses import dataclass
from datetime import date, datetime

from sasoc_flows.output.report.rows.row import Row


@dataclass(frozen=True)
class Day(Row):
    table = "days"
    order = "date"

    date: date
    requests: float
    paid_hours: float
    attainment: float | None
    abandoned: float | None


@dataclass(frozen=True)
class Interval(Row):
    table = "intervals"
    order = "interval_start"

    interval_start: datetime
    requests: float
    judged: float
    on_duty: float
    required: int
    attainment: float | None
    mean_wait_seconds: float | None
    abandoned: float | None


@dataclass(frozen=True)
class PlannedBreak(Row):
    table = "timetable"

    place: int
    shift: str
    skill: str
    break_start: datetime
    break_minutes: int
