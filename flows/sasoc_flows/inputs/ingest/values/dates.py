"""Reads a single date, as somebody typed it or a spreadsheet saved it, by the rules of a log's times."""

from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pandas as pd

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.times import parse_times
from sasoc_schemas.spelling import quote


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


def readings_of(text: str, zone: str) -> list[datetime]:
    """What a text can mean on the zone's clock, the earliest first. Day and month may change places."""
    readings = set()
    for order in "%d/%m/%Y", "%m/%d/%Y":
        with suppress(InputError):  # it fits only the other order
            [time] = parse_times(Column.of([text]), zone, order).times
            if not np.isnat(time):
                moment = pd.Timestamp(time, tz="UTC")
                # Some tools write a bare date as midnight in UTC.
                local = moment if moment == moment.normalize() else moment.tz_convert(zone)
                readings.add(local.tz_localize(None).to_pydatetime())
    return sorted(readings)
