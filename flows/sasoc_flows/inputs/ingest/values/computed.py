"""Effort that no single column holds: a sum of lengths, the time between two moments, or a total's mean."""

from collections.abc import Sequence

import numpy as np

from sasoc_engine.model.system import Floats
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import UNREADABLE
from sasoc_flows.inputs.ingest.values.outcome_cells import UNREADABLE_TIME, is_no_time, read_moments
from sasoc_flows.inputs.ingest.values.times import parse_times

_DAY_MINUTES = 1440
_MINUTE = np.timedelta64(1, "m")


def summed(parts: Sequence[Floats]) -> Floats:
    """A blank adds nothing. Without the first part, such as the talk before a wrap-up, there is no effort."""
    total = np.where(parts[0] > 0, np.nansum(parts, axis=0), np.nan)
    return np.where(np.less(parts, 0).any(axis=0), UNREADABLE, total)


def mean_of(totals: Floats, counts: Floats) -> Floats:
    return np.where(totals < 0, UNREADABLE, totals / np.where(counts > 0, counts, np.nan))


def first_time(columns: Sequence[Column]) -> Column:
    """On each row, the cell of the first column that has a time: a call's transfer, or else its end."""
    if len(columns) == 1:
        return columns[0]
    every = Column.stacked(columns)
    first = every.map(is_no_time, np.bool_).reshape(len(columns), -1).argmin(axis=0)
    return every.take(first * len(first) + np.arange(len(first)))


def between(start: Column, end: Column, opened: Column, zone: str, date_format: str | None) -> Floats:
    """NaN where a time is missing or out of order. Times of day without a date may pass midnight."""
    first, last = (read_moments([column], opened, zone, date_format) for column in (start, end))
    if ((first == UNREADABLE_TIME) | np.isnat(first)).all():
        on_one_day = (
            Column(each.codes, [f"2000-01-01 {text}" for text in each.texts]) for each in (start, end)
        )
        begins, ends = (parse_times(column, "UTC") for column in on_one_day)
        minutes = (ends.times - begins.times) / _MINUTE % _DAY_MINUTES
        is_read = begins.has_clock & ends.has_clock & ~begins.at_midnight & (minutes < _DAY_MINUTES / 2)
    else:
        minutes = (last - first) / _MINUTE
        is_read = first != UNREADABLE_TIME
    return np.where(is_read & (minutes > 0), minutes, np.nan)
