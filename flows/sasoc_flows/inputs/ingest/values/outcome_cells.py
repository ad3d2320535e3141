"""Reads the cells that tell what became of a request. An unreadable one is marked, and rejects no row."""

import re
from functools import reduce

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS, unit_in
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.people import is_nobody
from sasoc_flows.inputs.ingest.values.times import ParsedTimes, Times, parse_times
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.config.logs import OUTCOMES
from sasoc_schemas.spelling import fold

MOMENTS = ("started_at", "resolved_at", "updated_at")
LENGTHS = ("wait", "hold")
NO_TIME = np.datetime64("NaT", "us")
UNREADABLE_TIME = np.datetime64(0, "us")  # before every request, so it fails each check of order

# What databases write for "not yet".
_NEVER = re.compile(r"^0+$|\b(000[01]|1753|1899|190[01]|1969|1970|9999)\b")
_NO_DATE = re.compile(r"(\d\d?[-/.]){2}(1899|1900|1970)|(000[01]|1753|1899|190[01]|1969|1970|9999)[-/]")
_ZERO = re.compile(r"[0:., ]*|0+ ?[a-z]+|false|no?", re.IGNORECASE)


def read_moments(parts: list[Column], opened: Column, zone: str, date_format: str | None) -> Times:
    """NaT where there is none yet. A date and a time that are joined are blank if either is."""
    column = reduce(Column.joined, parts)
    parsed = parse_beside(column, opened, zone, date_format)
    times = parsed.times
    unread = np.flatnonzero(np.isnat(times) | ~parsed.has_clock)
    blank = np.any([part.take(unread).map(is_no_time, np.bool_) for part in parts], axis=0)
    times[unread] = np.where(blank, NO_TIME, UNREADABLE_TIME)
    if parsed.at_midnight.sum() > max((~np.isnat(times)).sum() / 2, 2):
        raise InputError(
            'most of its dates have no time of day; export it, join two columns as ["date", "time"], '
            "or remove the column from [logs.columns]"
        )
    return times


def parse_beside(column: Column, opened: Column, zone: str, date_format: str | None) -> ParsedTimes:
    """Where a column leaves the order of day and month open, the opening times settle it."""
    try:
        return parse_times(column, zone, date_format)
    except AmbiguityError:
        both = parse_times(Column.stacked([column, opened]), zone, date_format)
    rows = len(column.codes)
    return ParsedTimes(both.times[:rows], both.at_midnight[:rows], both.has_clock[:rows], None)


def read_answered(column: Column, ended: Times | None) -> Column:
    """Outcomes, from a column that is blank or zero for the unanswered. Open requests get none."""
    is_answered = column.map(shows_answer, np.bool_)
    codes = np.where(is_answered, 0, 1 if ended is None or np.isnat(ended).all() else 1 + np.isnat(ended))
    return Column(codes.astype(np.int32), [*OUTCOMES, ""]).take(np.arange(len(codes)))


def has_outcome(labels: Column, logs: LogsConfig, outcome: str) -> Bools:
    return relabel(labels, logs.values.outcome, OUTCOMES).map(outcome.__eq__, np.bool_)


def shows_answer(text: str) -> bool:
    return not (_ZERO.fullmatch(text) or is_nobody(text.strip().lower()) or _NO_DATE.match(text))


def is_no_time(text: str) -> bool:
    return fold(text) in BLANKS or bool(_NEVER.search(text))


def unit_of(heading: str, effort_heading: str, logs: LogsConfig) -> str:
    """Of bare numbers in a wait or a hold. Unless `wait_unit` or its header tells, it is the effort's."""
    return logs.wait_unit or unit_in(heading) or logs.effort_unit or unit_in(effort_heading) or "minutes"
