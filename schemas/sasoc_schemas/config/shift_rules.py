"""The shifts that a planner can roster, for `sasoc design`."""

from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

from sasoc_engine.decisions.shifts.rules import MOST_SHIFTS
from sasoc_engine.model.system import WEEK_HOURS
from sasoc_schemas.config.calendars import Hours
from sasoc_schemas.config.values import Many, Minutes, Number, Section, Whole
from sasoc_schemas.spelling import spell_minutes

_T = TypeVar("_T", int, float)


def _spelled(minutes: float) -> str:
    return f"{minutes:g}m" if minutes % 1 else spell_minutes(int(minutes))


def _shift_length(minutes: float) -> float:
    if not 60 <= minutes <= 1440 or minutes % 1:
        raise ValueError(f'a shift cannot last {_spelled(minutes)}; give whole minutes from "1h" to "24h"')
    return minutes


def _start_interval(minutes: float) -> float:
    if minutes % 15 or 1440 % minutes:
        raise ValueError(
            f"shifts cannot start every {_spelled(minutes)}; "
            'give quarters of an hour that divide a day, such as "15m", "30m", "1h" or "2h"'
        )
    return minutes


def _each_once(values: tuple[_T, ...]) -> tuple[_T, ...]:
    return tuple(sorted(set(values)))


_Length = Annotated[Minutes, AfterValidator(_shift_length)]
_Days = Annotated[Whole, Field(ge=1, le=7)]


class Premium(Hours):
    cost: Annotated[Number, Field(ge=0.01, le=100)]  # times the plain wage


class ShiftRulesConfig(Section):
    lengths: Annotated[Many[_Length], Field(min_length=1, max_length=12), AfterValidator(_each_once)] = (
        480.0,
    )
    days_in_a_row: Annotated[Many[_Days], Field(min_length=1), AfterValidator(_each_once)] = (5,)
    min_weekly_hours: Annotated[Number, Field(ge=0, le=WEEK_HOURS)] | None = None
    start_every: Annotated[Minutes, AfterValidator(_start_interval)] = 60.0
    max_shifts: Annotated[Whole, Field(ge=1, le=MOST_SHIFTS)] = 8
    open: Many[Hours] = ()
    premiums: Many[Premium] = ()
