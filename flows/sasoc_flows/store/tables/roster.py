"""Named rosters. No other table holds a person's name."""

import datetime as dt
from typing import Annotated

from sasoc_flows.store.tables.row import AMOUNT, SHARE, TENTHS, WHOLE, Heading, Row


class Summary(Row, table="rosters"):
    roster_number: int
    made_at: dt.datetime
    published: bool
    weeks: int
    staff: str


class Week(Row, table="roster_weeks", order_by="roster_week"):
    roster_week: dt.date
    attainment: float | None
    desk: str
    staffing: str


class Assignment(Row, table="roster_assignments"):
    person: str
    date: dt.date
    shift: str
    skill: str
    starts_at: dt.datetime
    ends_at: dt.datetime


class Day(Row, table="roster_days"):
    date: Annotated[dt.date, Heading("Date")]
    requests: Annotated[float, Heading("Requests", WHOLE)]
    paid_hours: Annotated[float, Heading("Paid hours", TENTHS)]
    cost: Annotated[float, Heading("Cost", AMOUNT)]
    attainment: Annotated[float | None, Heading("On time", SHARE)]
    planned_attainment: Annotated[float | None, Heading("With the plan's people", SHARE)]
    abandoned: Annotated[float | None, Heading("Abandoned", SHARE)]
    under_floor: Annotated[bool, Heading("Under a floor")]


class Gap(Row, table="roster_gaps"):
    date: Annotated[dt.date, Heading("Date")]
    shift: Annotated[str, Heading("Shift")]
    skill: Annotated[str, Heading("Skill")]
    workers: Annotated[int, Heading("Missing")]
    hours: Annotated[float, Heading("Overtime hours", TENTHS)]
