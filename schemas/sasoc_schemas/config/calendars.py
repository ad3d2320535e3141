"""When people work: weekly hours, public holidays and business calendars."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from sasoc_engine.model.system import WEEKDAYS, Bools, Window, weekly_windows
from sasoc_schemas.config.values import Date, Label, Many, MinuteOfDay, Section, Weekdays, Zone, known
from sasoc_schemas.spelling import listing, quote

if TYPE_CHECKING:
    from holidays import HolidayBase


class Hours(Section):
    """The same hours on some days of the week. An end at or before the start falls on the next day."""

    days: Weekdays
    start: MinuteOfDay
    end: MinuteOfDay

    def windows(self) -> tuple[Window, ...]:
        minutes = (self.end - self.start) % 1440 or 1440
        return tuple(Window((day * 1440 + self.start) % (7 * 1440), minutes) for day in self.days)


def windows_of(entries: Iterable[Hours]) -> tuple[Window, ...]:
    return tuple(window for hours in entries for window in hours.windows())


def first_stretch(minutes: Bools) -> str:
    """The first of these minutes of the week, up to a day of them: `Mon 07:30-08:00`."""
    window = weekly_windows(minutes)[0]
    day, start = divmod(window.start_minute, 1440)
    end = (start + min(window.minutes, 1440)) % 1440
    return f"{WEEKDAYS[day][:3]} {start // 60:02}:{start % 60:02}-{end // 60:02}:{end % 60:02}"


class Holidays(Section):
    country: Label
    region: Literal[False] | Label | None = None  # false: the national holidays alone, on purpose
    categories: Many[Label] = ()  # of the holidays package, such as bank; default: the country's usual one

    @field_validator("region", mode="wrap")
    @classmethod
    def _read_region(cls, value: Any, _: ValidatorFunctionWrapHandler) -> Any:
        """Apart from the union, so that a fault is reported once."""
        return value if value is False or value is None else TypeAdapter(Label).validate_python(value)

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        self.between(date.max, date.min)  # no years, so this only looks the place up
        return self

    def between(self, first: date, last: date) -> set[date]:
        days = self._calendar(self.region or None, range(first.year, last.year + 1))
        return {day for day in days if first <= day <= last}

    def regional_days(self, year: int) -> list[str]:
        """The holidays that only regions have, the most widespread first, unless a region is chosen."""
        if self.region is not None:
            return []
        nation = self._calendar(None, range(year, year + 1))
        regions = (self._calendar(region, range(year, year + 1)) for region in nation.subdivisions)
        names = Counter(name for days in regions for day, name in days.items() if day not in nation)
        return [name for name, _ in names.most_common()]

    def _calendar(self, region: str | None, years: range) -> "HolidayBase":
        import holidays  # slow to import, and few commands need it

        country = _country_code(self.country)
        nation = holidays.country_holidays(country)
        regions = [*nation.subdivisions, *nation.subdivisions_aliases]
        categories = tuple(
            known(name, nation.supported_categories, f"category of {country} called", "categories", position)
            for position, name in enumerate(self.categories)
        )
        return holidays.country_holidays(
            country,
            subdiv=known(region, regions, f"region of {country} called", "region") if region else None,
            years=years,
            categories=categories or None,
            language="en_US" if "en_US" in nation.supported_languages else None,
        )


@cache
def _country_code(written: str) -> str:
    from holidays.registry import COUNTRIES

    codes = {each: row[1] for name, row in COUNTRIES.items() for each in (*row[1:], name.replace("_", " "))}
    return codes[known(written, codes, "country", "country")]


def _country_alone(value: Any) -> Any:
    return {"country": value} if isinstance(value, str) else value


class DaysOff(Section):
    holidays: Annotated[Holidays | None, BeforeValidator(_country_alone)] = None
    exclude_dates: Many[Date] = ()

    def days_off(self, first: date, last: date) -> frozenset[date]:
        """Public holidays and excluded dates, both ends included."""
        public = self.holidays.between(first, last) if self.holidays else set()
        return frozenset(public | {day for day in self.exclude_dates if first <= day <= last})


class CalendarConfig(DaysOff):
    hours: Annotated[Many[Hours], Field(min_length=1)]
    timezone: Zone | None = None  # default: the configuration's


def region_warnings(tables: Iterable[DaysOff], year: int) -> Iterator[str]:
    """One for each country that is named without a region, though its regions have holidays of their own."""
    for place in {table.holidays.country: table.holidays for table in tables if table.holidays}.values():
        if names := place.regional_days(year):
            country = quote(place.country)
            yield (
                f"The regions of {country} have holidays of their own, which are left out: "
                f"{listing(names, most=2)}. Name yours, as holidays = {{ country = {country}, region = "
                f"{quote(_first_region(place.country))} }}, or set region = false for the national ones."
            )


def _first_region(country: str) -> str:
    import holidays

    return holidays.country_holidays(_country_code(country)).subdivisions[0]
