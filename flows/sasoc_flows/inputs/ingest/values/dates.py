"""Reads dates, as somebody typed them or a spreadsheet saved them, by the rules of a log's times."""

from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise

import numpy as np
import pandas as pd

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.times import parse_times
from sasoc_schemas.spelling import quote

_ORDERS = ("%d/%m/%Y", "%m/%d/%Y")


def read_monday(text: str, zone: str) -> date:
    """Where day and month can change places, the reading that is a Monday is the one."""
    days = [reading.date() for reading in readings_of(text, zone)]
    mondays = [day for day in days if day.weekday() == 0]
    if len(mondays) == 1:
        return mondays[0]
    if mondays:
        raise ValueError(f"{quote(text)} reads as {mondays[0]} and as {mondays[1]}; write one of those")
    if days:
        weekdays = " or ".join(f"{day:%A} {day}" for day in days)
        raise ValueError(f"{quote(text)} is {weekdays}; give the Monday on which the week starts")
    raise ValueError(f"{quote(text)} is no date; write the week's Monday year first, as 2026-07-06")


def read_dates(column: Column, zone: str) -> list[list[date]]:
    """What each row can mean: nothing, one date, or two where the order of day and month stays open.

    A column has one order: that which alone reads every cell, or else puts them all on days in a row.
    """
    texts = [column[row] for row in range(len(column.codes))]
    readings = [[_reading(text, zone, order) for text in texts] for order in _ORDERS]
    columns = [[moment.date() if moment else None for moment in each] for each in readings]
    merits = [(-days.count(None), _is_a_run(days)) for days in columns]
    best = [days for days, merit in zip(columns, merits, strict=True) if merit == max(merits)]
    return [sorted({day for day in row if day}) for row in zip(*best, strict=True)]


def _is_a_run(days: list[date | None]) -> bool:
    """Weekends and holidays may be left out of it."""
    known = sorted(day for day in days if day)
    return len(known) > 2 and all((later - day).days < 7 for day, later in pairwise(known))


def readings_of(text: str, zone: str) -> list[datetime]:
    """What a text can mean on the zone's clock, the earliest first. Day and month may change places."""
    return sorted({moment for order in _ORDERS if (moment := _reading(text, zone, order))})


def _reading(text: str, zone: str, order: str) -> datetime | None:
    with suppress(InputError):  # it fits only the other order
        [time] = parse_times(Column.of([text]), zone, order).times
        if not np.isnat(time):
            moment = pd.Timestamp(time, tz="UTC")
            # Some tools write a bare date as midnight in UTC.
            local = moment if moment == moment.normalize() else moment.tz_convert(zone)
            reading: datetime = local.tz_localize(None).to_pydatetime()
            return reading
    return None
