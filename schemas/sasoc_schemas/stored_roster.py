"""What a roster is made from, as the database keeps it. Skills and shifts go by name."""

from datetime import date

from pydantic import BaseModel, ConfigDict


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Wish(_Stored):
    day: date
    wants: bool
    shift: str | None = None


class Person(_Stored):
    name: str
    skill: str
    hours: float
    min_hours: float = 0
    max_hours: float
    shifts: tuple[str, ...] | None = None  # None for all
    days: tuple[int, ...] | None = None  # of the week
    start: date | None = None
    end: date | None = None
    leave: tuple[tuple[date, date], ...] = ()  # the first day and the last
    absences: tuple[tuple[date, date], ...] = ()  # for which a published roster was mended
    wishes: tuple[Wish, ...] = ()


class Rules(_Stored):
    min_rest: int  # minutes
    weekly_rest: int
    max_days_in_a_row: int
    min_days_in_a_row: int
    min_days_off: int
    max_weekends_in_a_row: int | None


class Staff(_Stored):
    people: tuple[Person, ...]
    rules: Rules
    overtime_cost: float
    are_numbered: bool = False  # full-timers, in place of a file's people

    @property
    def names(self) -> list[str]:
        return [person.name for person in self.people]
