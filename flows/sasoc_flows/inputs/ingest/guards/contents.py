"""Signs of trouble in a file's size, encoding, times, ids and efforts."""

import re
from collections.abc import Iterator

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Floats
from sasoc_flows.inputs.ingest.columns.efforts import elapsed_until
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.guards.implied import Implied
from sasoc_flows.inputs.ingest.tables.table import Cells, Table, header_key
from sasoc_flows.inputs.ingest.values.efforts import unit_in
from sasoc_flows.inputs.ingest.values.times import ParsedTimes, in_zone
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.spelling import fold, quote

_CAPS = {10_000: "ServiceNow and Jira cut an export", 65_535: "an .xls sheet ends", 1_048_575: "a sheet ends"}
_ELAPSED = re.compile(r"resol|elapsed|calendar|business.?(dur|stc)|turnaround|lead.?time|to.?close|\bage\b")


def of_size(table: Table, cells: Cells) -> Iterator[Finding]:
    caps = _CAPS | ({1_000: "Jira cuts an export"} if "issuekey" in map(header_key, table.header) else {})
    if (rows := table.rows_before or len(cells)) in caps:
        yield misread(
            f"{table.name} stops at exactly {rows:,} rows, where {caps[rows]} without a word; "
            "requests may be missing. Export shorter periods, one file each."
        )


def of_encoding(name: str, cells: Cells) -> Iterator[str]:
    if cells.guessed_text:
        yield (
            f"{name} is not UTF-8 and was read as Windows-1252. If its labels look wrong, save it as UTF-8 "
            "or set encoding under [logs]."
        )


def of_times(name: str, parsed: ParsedTimes, zone: str) -> Iterator[Finding]:
    if parsed.unknown_zone:
        yield oddity(
            f"{name} names a time zone that is not known, {quote(parsed.unknown_zone)}, so its times are "
            f"read in {zone}. If that is wrong, set timezone under [logs]."
        )
    sample = parsed.times[:: len(parsed.times) // 20_000 + 1]
    hours = in_zone(sample, zone).dropna().hour
    if len(hours) >= 100 and {1, 2, 11, 12} <= set(hours) <= set(range(1, 13)):
        yield misread(f"{name} has only times from 1:00 to 12:59; AM and PM seem lost. Export 24-hour times.")


def of_ids(name: str, rounded: Iterator[str]) -> Iterator[str]:
    if example := next(rounded, None):
        yield (
            f"{name} has ids that a spreadsheet has rounded, such as {quote(example)}; each such row counts "
            "as a request of its own. Use the export as it was downloaded."
        )


def of_efforts(name: str, heading: str, reading: Implied, logs: LogsConfig) -> Iterator[Finding]:
    known, subject = reading.effort[reading.effort > 0], f"{name}: effort column {quote(heading)}"
    named, unit = unit_in(heading), logs.effort_unit
    if named and unit and named != unit:
        yield oddity(
            f"{subject} is read in {unit}, though its name says {named}. Check effort_unit under [logs]."
        )
    if not len(known):
        return
    median = float(np.median(known))
    sign = None if logs.columns.effort.combine == "span" and median < 60 else elapsed_sign(heading, known)
    if sign is None and median > 30 and {"effort", "opened_at"} <= set(reading.headers):
        closed = elapsed_until(reading.sample, reading.headers["effort"][0], reading.headers["opened_at"])
        sign = closed and f"it equals the time from opening until {quote(closed)}"
    if sign:
        yield oddity(
            f"{subject} looks like elapsed time, not hands-on time: {sign}. Staffing would come out far too "
            "high. Check effort_unit, or set effort = false under [logs.columns] and give assumed_effort."
        )


def elapsed_sign(heading: str, minutes: Floats) -> str | None:
    """Why a column of lengths seems to count waiting as well as work, if it does."""
    median, long = float(np.median(minutes)), float(np.mean(minutes > 24 * 60))
    if median > 8 * 60:
        return f"half of the requests take over {median / 60:,.0f} hours"
    if long > 0.1:
        return f"{long:.0%} of the requests take over 24 hours"
    return "its name says so" if _ELAPSED.search(fold(heading)) else None
