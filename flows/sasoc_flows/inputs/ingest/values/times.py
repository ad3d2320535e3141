"""Reads a column of times, however they are spelled.

A column has millions of values but only a few shapes, such as `00/00/0000 0:00 pm`. Each shape is matched
once, which tells where its day, hour and so on stand; the digits are then cut from all its values at once.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain, count, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Ints
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column
from sasoc_flows.inputs.ingest.values import time_spellings
from sasoc_schemas.spelling import quote, simplify

Times = NDArray[np.datetime64]  # UTC, in microseconds; NaT where there is none

_SECOND = 10**6
_MINUTE = 60 * _SECOND
_DAY = 1440 * _MINUTE
_PIECE_TEXTS = 10_000  # whose shapes are held at once
_SERIAL_OF_1970 = 25_569
_PLAUSIBLE_DAYS = (3_652, 47_847)  # 1980 to 2100; systems write 1900, 1970 or 9999 for "never"
_ORDERS = ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M")
_ASK = 'set date_format under [logs], to "{}" for day first or "{}" for month first'.format(*_ORDERS)


class ParsedTimes(NamedTuple):
    """Arrays have an entry for each row."""

    times: Times
    at_midnight: Bools  # on the clock as it was written, or without a time of day
    has_clock: Bools
    unknown_zone: str | None  # a name beside the times that was passed over


class _Parts:
    """The parts of each distinct text. Where `either`, day and month may have to change places."""

    def __init__(self, size: int) -> None:
        self.year, self.month, self.day, self.clock, self.offset = np.zeros((5, size), np.int64)
        self.read, self.either, self.short_year, self.has_clock, self.has_offset = np.zeros(
            (5, size), np.bool_
        )
        self.zoned: list[tuple[Ints, ZoneInfo]] = []  # texts that name a zone and give no offset
        self.unknown_zone: str | None = None

    def days(self, swap: bool) -> tuple[Ints, Bools]:
        """Days since 1970, and whether the calendar has such a day."""
        day, month = np.where(self.either & swap, [self.month, self.day], [self.day, self.month])
        months = ((self.year - 1970) * 12 + month - 1).astype("datetime64[M]")
        start, end = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
        return start + day - 1, self.read & (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)


class _Shape:
    """The values that share one shape."""

    def __init__(self, match: re.Match[str], characters: NDArray[np.uint8], starts: Ints) -> None:
        self.found = {name: text for name, text in match.groupdict().items() if text is not None}
        self._match, self._characters, self._starts = match, characters, starts

    def number(self, name: str, digits: int = 18) -> Ints:
        total = np.zeros(len(self._starts), np.int64)
        for position in range(*self._match.span(name))[:digits] if name in self.found else ():
            total = total * 10 + (self._characters[self._starts + position] - ord("0"))
        return total

    def fraction(self, name: str) -> NDArray[np.float64]:
        return self.number(name, 12) / float(10 ** min(len(self.found.get(name, "")), 12))


def read_times(column: Column, zone: str, date_format: str | None = None) -> Times:
    """Raises InputError, with the remedy, where the column as a whole cannot be trusted."""
    parsed = parse_times(column, zone, date_format)
    refuse_bare_dates(column, parsed)
    return parsed.times


def parse_times(column: Column, zone: str, date_format: str | None = None) -> ParsedTimes:
    """As `read_times`, but a column of dates without a time of day is let through."""
    parts = _split(column.texts, ZoneInfo(zone), date_format)
    days, valid = parts.days(swap=not _is_day_first(parts, column, date_format))
    wall = days * _DAY + parts.clock
    valid &= (wall >= _PLAUSIBLE_DAYS[0] * _DAY) & (wall < _PLAUSIBLE_DAYS[1] * _DAY)
    _check_for_swapped_half(column, parts, wall, valid)
    offsets = parts.offset * _MINUTE
    local = valid & ~parts.has_offset
    offsets[local] = _offsets_at(wall[local], ZoneInfo(zone))
    for rows, named in parts.zoned:
        readable = rows[valid[rows]]
        offsets[readable] = _offsets_at(wall[readable], named)
    times: Times = (wall - offsets).astype("datetime64[us]")
    times[~valid] = np.datetime64("NaT")
    midnight = valid & (wall % _DAY == 0)
    codes = column.codes
    return ParsedTimes(times[codes], midnight[codes], parts.has_clock[codes], parts.unknown_zone)


def refuse_bare_dates(column: Column, parsed: ParsedTimes) -> None:
    if parsed.at_midnight.sum() > max((~np.isnat(parsed.times)).sum() / 2, 2):
        raise InputError(
            f"{quote(column[int(np.argmax(parsed.at_midnight))])} and most others have no time of day, which "
            'shifts are planned by; export it, or join two columns: opened_at = ["date", "time"]. '
            "If each row is a day's total, name its count under [logs.columns]"
        )


def in_zone(times: Times, zone: str) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times, tz="UTC").tz_convert(zone)


def wall_clock(times: Times, zone: str) -> Times:
    return in_zone(times, zone).tz_localize(None).to_numpy()


def find_placeholders(parsed: ParsedTimes, zone: str) -> Bools:
    """Rows without a time of day, and those at midnight if that is far commoner than any other time."""
    bare: Bools = parsed.at_midnight & ~parsed.has_clock
    midnights = parsed.at_midnight.sum()
    if midnights < max(5, len(parsed.times) / 1000):
        return bare
    others = wall_clock(parsed.times[~parsed.at_midnight & ~np.isnat(parsed.times)], zone)
    _, counts = np.unique(others.view(np.int64) % _DAY, return_counts=True)
    return parsed.at_midnight if midnights > 3 * counts.max(initial=0) else bare


def regular_step(times: Times, zone: str) -> int | None:
    """The minutes from one time to the next, if they lie on a grid. The grid may have gaps."""
    starts: Ints = np.unique(wall_clock(times[~np.isnat(times)], zone).view(np.int64))
    gaps = starts[1:] - starts[:-1]
    if not len(gaps):
        return None
    lengths, counts = np.unique(gaps, return_counts=True)
    step = int(lengths[counts >= counts.max() / 2][0])
    if step >= 28 * _DAY:  # months are unequal
        return step // _MINUTE
    return step // _MINUTE if step % _MINUTE == 0 and np.mean(gaps % step == 0) > 0.9 else None


def _split(texts: list[str], zone: ZoneInfo, date_format: str | None) -> _Parts:
    parts, named_offsets = _Parts(len(texts)), time_spellings.zone_offsets(zone)
    patterns = time_spellings.patterns(date_format, has_day_shares=time_spellings.has_day_shares(texts))
    for rows, shape in _shapes(texts, patterns):
        if "epoch" in shape.found:
            _fill_from_epoch(parts, rows, shape)
        else:
            _fill_date(parts, rows, shape)
            _fill_clock(parts, rows, shape)
            _fill_offset(parts, rows, shape, named_offsets)
    return parts


def _shapes(texts: list[str], patterns: list[str]) -> Iterator[tuple[Ints, _Shape]]:
    block = "\n".join(
        text if text.isascii() and text.isprintable() else simplify(text) for text in texts
    ).lower()
    characters = np.frombuffer(block.encode("ascii", "replace"), np.uint8)  # one byte a character
    starts = np.concatenate([[0], np.flatnonzero(characters == ord("\n")) + 1])
    numbers: dict[str, int] = defaultdict(count().__next__)
    pieces = (block[start : end - 1] for start, end in pairwise([*starts[::_PIECE_TEXTS], len(block) + 1]))
    shapes = chain.from_iterable(piece.translate(time_spellings.TO_SHAPE).split("\n") for piece in pieces)
    codes = np.fromiter(map(numbers.__getitem__, shapes), np.int32, len(texts))
    order, ends = np.argsort(codes, kind="stable"), np.cumsum([0, *np.bincount(codes)])
    for code, shape in enumerate(numbers):
        if match := next(filter(None, (re.fullmatch(pattern, shape) for pattern in patterns)), None):
            rows = order[ends[code] : ends[code + 1]]
            yield rows, _Shape(match, characters, starts[rows])


def _fill_from_epoch(parts: _Parts, rows: Ints, shape: _Shape) -> None:
    parts.year[rows], parts.month[rows], parts.day[rows] = 1970, 1, 1
    parts.read[rows] = parts.has_clock[rows] = parts.has_offset[rows] = True
    parts.clock[rows] = shape.number("epoch") * _SECOND + _microseconds(shape)


def _fill_date(parts: _Parts, rows: Ints, shape: _Shape) -> None:
    if "serial" in shape.found:  # a spreadsheet's days since 1900
        dates = pd.DatetimeIndex((shape.number("serial") - _SERIAL_OF_1970).astype("datetime64[D]"))
        parts.year[rows], parts.month[rows], parts.day[rows] = dates.year, dates.month, dates.day
        return
    year, name = shape.number("year"), shape.found.get("month_name")
    parts.short_year[rows] = short = len(shape.found["year"]) == 2
    parts.year[rows] = year + np.where(year < 69, 2000, 1900) if short else year
    parts.month[rows] = time_spellings.month_number(name) if name else shape.number("month")
    parts.day[rows] = shape.number("day")
    parts.either[rows] = "either" in shape.found


def _fill_clock(parts: _Parts, rows: Ints, shape: _Shape) -> None:
    hour, minute, second = map(shape.number, ("hour", "minute", "second"))
    read = (minute < 60) & (second <= 60)
    if half := shape.found.get("half"):
        read &= (hour <= 12) | ((half == "p") & (hour < 24))
        hour = hour % 12 + 12 * (half == "p")
    clock = (hour * 60 + minute) * _MINUTE + second * _SECOND + _microseconds(shape)
    clock += np.rint(shape.fraction("day_share") * 86_400).astype(np.int64) * _SECOND
    filler = shape.number("filler_hour") % (12 if "filler_am" in shape.found else 24)
    read &= filler + shape.number("filler_minute") + shape.number("filler_day") == 0
    parts.clock[rows], parts.read[rows] = clock, read & (clock <= _DAY)
    parts.has_clock[rows] = not shape.found.keys().isdisjoint(["hour", "serial", "filler_day"])


def _fill_offset(parts: _Parts, rows: Ints, shape: _Shape, named: dict[str, int]) -> None:
    name = shape.found.get("zone") or shape.found.get("utc")
    place = shape.found.get("place") or shape.found.get("region")
    if place and "sign" not in shape.found and name not in ("z", "utc", "gmt"):
        if zone := time_spellings.zone_named(place):
            parts.zoned.append((rows, zone))
            return
        if not name:
            parts.unknown_zone = place
    if "sign" in shape.found:
        hours, minutes = shape.number("offset_hour"), shape.number("offset_minute")
        parts.offset[rows] = (hours * 60 + minutes) * (-1 if shape.found["sign"] == "-" else 1)
        parts.read[rows] &= (hours <= 14) & (minutes < 60)
    elif name:
        parts.offset[rows] = named.get(name, 0)
        parts.read[rows] &= name in named
    parts.has_offset[rows] = bool(name) or "sign" in shape.found


def _microseconds(shape: _Shape) -> Ints:
    return np.rint(shape.fraction("fraction") * _SECOND).astype(np.int64)


def _is_day_first(parts: _Parts, column: Column, date_format: str | None) -> bool:
    """Decided once, by the dates that can be read in only one way."""
    either = parts.either & parts.read
    if not either.any():
        return True
    readings = [parts.days(swap=False), parts.days(swap=True)]
    days, reads = [each[0] for each in readings], [each[1] for each in readings]
    only = [either & reads[0] & ~reads[1], either & reads[1] & ~reads[0]]
    both = either & reads[0] & reads[1] & (days[0] != days[1])
    votes = [int(each.sum()) for each in only]
    winner, few = int(votes[1] > votes[0]), either.sum() / 100

    def example(among: Bools) -> str:
        return quote(column.texts[int(np.argmax(among))])

    if (declared := time_spellings.day_first(date_format)) is not None:
        if votes[declared] > few and votes[not declared] <= few:
            raise InputError(f"{example(only[declared])} does not fit the order of day and month; {_ASK}")
        if min(votes) <= few or votes[declared] < votes[not declared] / 10:
            return declared
    if min(votes) > max(votes) / 10 and min(votes) > few:
        mixed = f"{example(only[0])} has the day first and {example(only[1])} the month"
        raise InputError(f"{mixed}; export the file again, and do not save it from a spreadsheet")
    if declared is not None:
        return declared
    short = either & parts.short_year
    if len(np.unique(parts.year[short])) > max(len(np.unique(parts.day[short])), 2):
        raise InputError(f'{example(short)} may begin with its year; set date_format, as "%y/%m/%d %H:%M"')
    # A typing error or two must not scatter twelve days over twelve months.
    scattered = both.any() and np.ptp(days[winner][both]) > 10 * max(np.ptp(days[1 - winner][both]), 1)
    if both.any() and (votes[0] == votes[1] or (votes[winner] <= few and scattered)):
        message = f"{example(both)} reads both day first and month first; {_ASK}"
        raise AmbiguityError(message, "date_format", _ORDERS)
    return winner == 0


def _check_for_swapped_half(column: Column, parts: _Parts, wall: Ints, valid: Bools) -> None:
    """A spreadsheet of the other convention converts days 1 to 12, wrongly, and leaves the rest as text."""
    left, converted = valid & parts.either, valid & ~parts.either
    if min(left.sum(), converted.sum()) < 10 or np.maximum(parts.day, parts.month)[left].min() <= 12:
        return
    dates = pd.DatetimeIndex(wall[converted].astype("datetime64[us]"))
    if dates.day.max() <= 12 and dates.month.nunique() > dates.day.nunique():
        raise InputError(
            f"a spreadsheet has swapped day and month in {quote(column.texts[int(np.argmax(converted))])} "
            "and others; use the export as it was downloaded"
        )


def _offsets_at(wall: Ints, zone: ZoneInfo) -> Ints:
    """A time that comes twice is its first pass; one that is skipped is read on the clock before."""
    quarter = timedelta(minutes=15)  # no zone changes its offset between two of these
    codes, quarters = pd.factorize(wall // (15 * _MINUTE))
    offsets = (zone.utcoffset(datetime(1970, 1, 1) + each * quarter) for each in quarters.tolist())
    return np.array(list(offsets), "timedelta64[us]").astype(np.int64)[codes]
