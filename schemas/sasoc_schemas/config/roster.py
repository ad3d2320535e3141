"""The people of a named roster, and the rules of their days."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sasoc_engine.decisions.roster.limits import MOST_WEEKS
from sasoc_schemas.config.values import KeyFaultError, Place, Section, Whole, minutes_or_zero
from sasoc_schemas.spelling import spell_minutes


def _rest(value: Any) -> int:
    return 0 if value is False else round(minutes_or_zero(value))


def _at_most(hours: int) -> AfterValidator:
    def check(minutes: int) -> int:
        if minutes > 60 * hours:
            raise ValueError(
                f'{spell_minutes(minutes)} is past the limit of {hours}h; give less, or "0h" for no rule'
            )
        return minutes

    return AfterValidator(check)


_Rest = Annotated[int, BeforeValidator(_rest)]


class RosterConfig(Section):
    people: Place | None = None
    leave: Place | None = None
    wishes: Place | None = None
    weeks: Annotated[Whole, Field(ge=1, le=MOST_WEEKS)] = 4
    min_rest: Annotated[_Rest, _at_most(48)] = 11 * 60
    weekly_rest: Annotated[_Rest, _at_most(96)] = 35 * 60
    max_days_in_a_row: Annotated[Whole, Field(ge=1, le=14)] = 6
    min_days_in_a_row: Annotated[Whole, Field(ge=1, le=7)] = 1
    min_days_off: Annotated[Whole, Field(ge=1, le=7)] = 1
    max_weekends_in_a_row: Annotated[Whole, Field(ge=0, le=MOST_WEEKS)] | None = None

    @model_validator(mode="after")
    def _check_keys_together(self) -> Self:
        if self.min_days_in_a_row > self.max_days_in_a_row:
            message = (
                f"{self.min_days_in_a_row} is above max_days_in_a_row, {self.max_days_in_a_row}; lower it"
            )
            raise KeyFaultError(message, "min_days_in_a_row")
        for key in "leave", "wishes":
            if getattr(self, key) and not self.people:
                raise KeyFaultError(
                    "it is about the people of a file; name that in `people`, or remove this key", key
                )
        return self
