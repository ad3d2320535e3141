"""Reads a column of hands-on times: bare numbers in either decimal convention, clocks, or words."""

import math
import re
from functools import cached_property

import numpy as np

from sasoc_engine.model.system import Floats
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.spelling import DayLengthError, minutes_in, quote, simplify

# What exports write where they have nothing. Not for labels: NA and None are customers too.
BLANKS = frozenset(["", "?", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "nil", "\\n"])
UNREADABLE = -1.0

UNIT_MINUTES = {"milliseconds": 1 / 60_000, "seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_UNIT_IN_HEADING = {
    "milliseconds": r"milli(s|sec(ond)?s?)|ms(ecs?)?",
    "seconds": r"sec(ond)?s?|s",
    "minutes": r"min(ute)?s?",
    "hours": r"hours?|hrs?|h",
}
_PLAIN = re.compile(r"[0-9]{1,15}(?:[.,](?:[0-9]{1,2}|[0-9]{4,20}))?")  # no mark of thousands
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_WITH_POINT = re.compile(r"\+?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+|(?=\.\d))(?:\.\d*)?(?:e[+-]?\d{1,2})?")
_SWAP_MARKS = str.maketrans(".,", ",.")
_SINCE_1970 = re.compile(r"1970-01-(\d\d)[ t](\d\d):(\d\d):(\d\d)")  # how ServiceNow stores a length
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d) ?(h|hrs?|hours|std|m|mins?|minutes)?\.?")


def unit_in(heading: str) -> str | None:
    """The unit that a column's name gives away, as in `handle_secs` or `Effort (hours)`."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    units = (unit for unit, sign in _UNIT_IN_HEADING.items() if words and re.fullmatch(sign, words[-1]))
    return next(units, None)


def read_efforts(column: Column, heading: str, logs: LogsConfig, *, point_is_decimal: bool = True) -> Floats:
    """Minutes: NaN where blank or zero, below zero where unreadable. May raise AmbiguityError."""
    unit = logs.effort_unit or unit_in(heading) or "minutes"
    minutes = read_lengths(column, unit, logs, point_is_decimal=point_is_decimal)
    return np.where(minutes == 0, np.nan, minutes)


def read_lengths(column: Column, unit: str, logs: LogsConfig, *, point_is_decimal: bool = True) -> Floats:
    """Minutes, with bare numbers in that unit: NaN where blank, below zero where unreadable."""
    return column.map(_Reader(column, unit, logs, point_is_decimal).minutes, np.float64)


class _Reader:
    def __init__(self, column: Column, unit: str, logs: LogsConfig, point_is_decimal: bool) -> None:
        self._column, self._unit, self._logs, self._point_is_decimal = column, unit, logs, point_is_decimal

    def minutes(self, cell: str) -> float:
        if _PLAIN.fullmatch(cell):
            return float(cell.replace(",", ".")) * UNIT_MINUTES[self._unit]
        text = spelled(cell)
        if text in BLANKS:
            return math.nan
        if readings := numbers_in(text):
            if len(set(readings.values())) == 1:
                return readings.popitem()[1] * UNIT_MINUTES[self._unit]
            decimal = self._decimal or ("." if self._point_is_decimal and "," not in text else None)
            if decimal is None:
                raise AmbiguityError(
                    f"{quote(cell)} may be {readings['.']:g} or {readings[',']:g}; "
                    'set decimal = "." or decimal = "," under [logs]',
                    "decimal",
                    (".", ",") if "." in text or self._point_is_decimal else (",", "."),
                )
            return readings[decimal] * UNIT_MINUTES[self._unit]
        if parts := _SINCE_1970.fullmatch(text):
            return (int(parts[1]) - 1) * 1440 + int(parts[2]) * 60 + int(parts[3]) + int(parts[4]) / 60
        if parts := _TWO_PARTS.fullmatch(text):
            scale = (1 if parts[3].startswith("m") else 60) if parts[3] else self._clock_minutes(cell)
            return (float(parts[1]) + int(parts[2]) / 60) * scale
        try:
            read = minutes_in(text, self._logs.hours_per_day)
        except DayLengthError:
            raise AmbiguityError(
                f"a day in {quote(cell)} may be 8 hours or 24; set hours_per_day = 8 (or 24) under [logs]",
                "hours_per_day",
                (8, 24),
            ) from None
        return UNREADABLE if read is None else read

    @cached_property
    def _decimal(self) -> str | None:
        """The mark of the values that can be read in one way only."""
        readings = (numbers_in(spelled(text)) for text in self._column.texts)
        marks = {mark for each in readings if len(each) == 1 for mark in each}
        if len(marks) == 1:
            return marks.pop()
        return self._logs.decimal or ("," if not marks and self._has_thousands_points() else None)

    def _has_thousands_points(self) -> bool:
        """Beside whole hundreds of seconds, and among milliseconds, 1.234 is no fraction."""
        texts = self._column.texts
        has_hundreds = any(len(text) == 3 and text.isdecimal() for text in texts)
        is_whole = self._unit == "milliseconds" or (self._unit == "seconds" and has_hundreds)
        return is_whole and not any("," in text for text in texts)

    def _clock_minutes(self, cell: str) -> float:
        clock = self._logs.effort_clock or {"hours": "h:mm", "seconds": "m:ss", "milliseconds": "m:ss"}.get(
            self._unit
        )
        if clock is None:
            raise AmbiguityError(
                f"{quote(cell)} may be hours and minutes, or minutes and seconds; "
                'set effort_clock = "h:mm" or effort_clock = "m:ss" under [logs]',
                "effort_clock",
                ("h:mm", "m:ss"),
            )
        return 60.0 if clock == "h:mm" else 1.0


def spelled(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", simplify(cell).lstrip("'"))


def numbers_in(text: str) -> dict[str, float]:
    """What the text is worth under each decimal mark that it can have."""
    spellings = {".": text, ",": text.translate(_SWAP_MARKS)}
    return {
        mark: float(each.replace(",", "")) for mark, each in spellings.items() if _WITH_POINT.fullmatch(each)
    }
