"""The kinds of value in a configuration. Each takes what a person would type, or says what to type."""

import os
import re
from collections.abc import Iterable
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from sasoc_engine.model.system import MAX_WORKERS
from sasoc_schemas.codes import without_contact
from sasoc_schemas.spelling import DayLengthError, find, fold, minutes_in, quote, suggest, tidy

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_TIME = re.compile(r"(\d\d?)(?:[:.h]([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?)?")
_T = TypeVar("_T")


class KeyFaultError(ValueError):
    """A fault that lies deeper than the value being checked, at this path of keys and positions."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


def key_name(key: str) -> str:
    return re.sub(r"[- ]", "_", fold(key))


class Section(BaseModel):
    """A table with fixed keys. Their case is free, and so is that of a choice among fixed words."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        checked = {}
        for written, value in table.items():
            key = key_name(written)
            if key not in fields:
                raise KeyFaultError(f"unknown key; {suggest(key, fields)}", written)
            if key in checked:
                raise KeyFaultError("the key is given twice; keep one", written)
            kind = fields[key].annotation
            if isinstance(value, str) and Literal in map(get_origin, (kind, *get_args(kind))):
                value = fold(value)
            checked[key] = value
        return checked


def known(name: str, names: Iterable[str], kind: str, *path: str | int) -> str:
    """The configured spelling of a name that another key refers to."""
    try:
        return find(name, names, kind)
    except ValueError as error:
        raise KeyFaultError(str(error), *path) from None


def distinct(names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if fold(name) in seen:
            raise ValueError(f"{quote(name)} is given twice (case and spaces do not count); keep one")
        seen.add(fold(name))


def _text(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return tidy(value) if isinstance(value, str) else value


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed here, not true or false")
    if not isinstance(value, str):
        return value
    text = re.sub(r"^(0|\d+(?=,\d\d?\b)),", r"\1.", tidy(value))
    percent = re.fullmatch(r"(\d+(?:\.\d+)?) ?%", text)
    return round(float(percent[1]) / 100, 12) if percent else text


def _share(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f'a share runs from 0 to 1; write {value / 100:g} or "{value:g}%"')
    return value


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _named_once(table: Any) -> Any:
    if isinstance(table, dict):
        distinct(table)
    return table


def minutes(value: Any, hours_per_day: float | None = None) -> float:
    try:
        read = minutes_in(value, hours_per_day) if isinstance(value, str) else None
    except DayLengthError:
        raise ValueError(
            f'a working day has no fixed length; give {quote(value)} in hours, as "16h"'
        ) from None
    if read is None:
        raise ValueError(f'{quote(str(value))} is no length of time; write it as "45s", "30m" or "1h 30m"')
    if not 0 < read <= 366 * 1440:
        raise ValueError(f"{quote(value)} is out of range; give more than nothing and at most a year")
    return read


def minutes_or_zero(value: Any) -> float:
    is_zero = not isinstance(value, bool) and (value == 0 or minutes_in(str(value), 24) == 0)
    return 0.0 if is_zero else minutes(value)


def _minute_of_day(value: Any) -> int:
    if isinstance(value, time):
        return value.hour * 60 + value.minute
    match = _TIME.fullmatch(fold(value)) if isinstance(value, str) else None
    if match and not (match[3] and int(match[1]) > 12):
        hour = int(match[1]) % 12 + 12 * (match[3] == "p") if match[3] else int(match[1])
        if (minute := hour * 60 + int(match[2] or 0)) <= 1440:
            return minute
    raise ValueError(f'{quote(str(value))} is no time of day; write it from "00:00" to "24:00", in quotes')


def weekday(name: str) -> int:
    for number, day in enumerate(_DAY_NAMES):
        if len(name) >= 2 and day.startswith(name):
            return number
    raise ValueError(f'{quote(name)} is no day of the week; write days as "Mon-Fri" or "Mon, Wed, Sat"')


def weekdays(value: Any) -> list[int]:
    days: set[int] = set()
    for part in re.split(r"[,;]", fold(",".join(map(str, _one_or_many(value))))):
        first, _, last = _DAY_GROUPS.get(part.strip(), part).partition("-")
        start, end = weekday(first.strip()), weekday((last or first).strip())
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return sorted(days)


def _date(value: Any) -> date:
    try:
        day = datetime.fromisoformat(tidy(str(value))).date()
    except ValueError:
        raise ValueError(f"{quote(str(value))} is no date; write it year first, as 2026-07-06") from None
    if not 1980 <= day.year <= 2100:
        raise ValueError(f"{day} is out of range; give a date from 1980 to 2100")
    return day


def _zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        zones = sorted(available_timezones())
    for zone in zones:
        if fold(zone) == fold(name):
            return zone
    cities = [zone for zone in zones if key_name(zone).endswith("/" + key_name(name))]
    remedy = suggest(cities[0] if cities else name, zones)
    if not remedy.endswith("?"):
        remedy = 'name one such as "Europe/Amsterdam" or "America/New_York"'
    raise ValueError(f"there is no time zone {quote(name)}; {remedy}")


def _place(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("a path is needed here, in quotes")
    if not str(value).strip().replace("\u00a0", " ").isprintable():
        raise ValueError("a backslash in double quotes is an escape; write the path with forward slashes")
    folder: Path = info.context["path"].parent if info.context else Path()
    # Through its UTF-8 bytes, so that a scheduler's ASCII locale finds the same file.
    path = Path(os.fsdecode(str(value).strip().replace("\\", "/").encode()))
    return folder / (path.expanduser() if path.parts[:1] == ("~",) else path)


Text = Annotated[str, BeforeValidator(_text)]
Label = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_text)]
Customer = Annotated[Label, AfterValidator(without_contact)]
Many = Annotated[tuple[_T, ...], BeforeValidator(_one_or_many)]
ByName = Annotated[dict[Label, _T], BeforeValidator(_named_once)]
Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Share = Annotated[Number, AfterValidator(_share), Field(ge=0, le=1)]
Cost = Annotated[Number, Field(gt=0, le=1e9)]
Workers = Annotated[Whole, Field(ge=0, le=MAX_WORKERS)]
Minutes = Annotated[float, BeforeValidator(lambda value: minutes(value))]
MinuteOfDay = Annotated[int, BeforeValidator(_minute_of_day)]
Weekdays = Annotated[tuple[int, ...], BeforeValidator(weekdays)]
Date = Annotated[date, BeforeValidator(_date)]
Zone = Annotated[Label, AfterValidator(_zone)]
Place = Annotated[Path, BeforeValidator(_place)]
