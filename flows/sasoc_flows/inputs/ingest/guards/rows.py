"""Signs that a row is not what it is taken for: a request, an update, a time entry or a total."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Floats
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.row_kinds import (
    ROWS_TO_COMPARE,
    RowKind,
    are_entries,
    effort_steps,
    judge_rows,
)
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.spelling import listing, quote

_ENOUGH = 20  # ids, intervals or pairs of rows, to judge by
_MOST_DISTINCT = 0.85  # ids a row, in a log whose rows are not requests


def check_rows(name: str, sample: Sample, mapped: dict[str, Headers], logs: LogsConfig) -> Iterator[Finding]:
    """Compares the configuration with what `sasoc init` would take the rows for."""
    if "count" in mapped or "opened_at" not in mapped or sample.rows < _ENOUGH:
        return
    if "id" in mapped and len(sample.joined(mapped["id"]).texts) < _MOST_DISTINCT * sample.rows:
        if "updated_at" not in mapped and (updated := _falling_updates(sample, mapped["id"])):
            yield misread(
                f"{name} has each request's newest row first, yet its last row is taken for the latest. Set "
                f"updated_at = {quote(updated)} under [logs.columns]."
            )
        return
    rows = judge_rows(sample, {field: names for field, names in mapped.items() if field != "id"})
    if rows.kind is RowKind.INTERVAL:
        yield _doubt_unless_declined(
            f"{name} seems to hold the totals of intervals, yet each row counts as one request. Set "
            f"count = {quote(rows.columns['count'][0])} under [logs.columns]; effort is then the mean.",
            logs,
            "count",
        )
    elif rows.rows_an_id * _MOST_DISTINCT > 1:
        names = rows.columns["id"]
        column = quote(names[0]) if len(names) == 1 else f"[{listing(names)}]"
        summed = ', and effort_rows = "sum" under [logs]' if rows.sums_effort else ""
        yield _doubt_unless_declined(
            f"{name} seems to have several rows for each request ({rows.rows_an_id:.1f} for each {column}), "
            f"yet each row counts as one. Set id = {column} under [logs.columns]{summed}.",
            logs,
            "id",
        )


def check_efforts(
    name: str, heading: str, keys: NDArray[np.uint64], order: Times, efforts: Floats, logs: LogsConfig
) -> Iterator[Finding]:
    steps = effort_steps(keys, order, efforts)
    if len(steps) < max(_ENOUGH, min(len(keys), ROWS_TO_COMPARE) / 20):
        return
    subject = f"{name}: effort column {quote(heading)}"
    if logs.effort_rows == "latest" and are_entries(steps):
        yield misread(
            f"{subject} goes up and down among the rows of one request, as time entries and the legs of a "
            'call do, yet only the latest row counts. Set effort_rows = "sum" under [logs].'
        )
    elif (
        logs.effort_rows == "sum"
        and min(np.mean(steps > 0), np.mean(steps < 0)) < 0.01
        and len(np.unique(efforts)) > _ENOUGH
    ):
        yield misread(
            f"{subject} looks like a request's total, repeated or growing from row to row, yet the rows are "
            'added up. Set effort_rows = "latest" under [logs].'
        )


def _doubt_unless_declined(warning: str, logs: LogsConfig, field: str) -> Finding:
    """Someone who has set the field to false has seen the column, and is only reminded."""
    return oddity(warning) if logs.columns.is_declined(field) else misread(warning)


def _falling_updates(sample: Sample, ids: Headers) -> str | None:
    """The column of update times that fall from each row of a request to its next, if there is one."""
    requests = sample.joined(ids).codes
    rows = np.argsort(requests, kind="stable")
    is_pair = np.diff(requests[rows]) == 0
    for name in sample.named("updated_at"):
        if (times := sample.times((name,))) is not None:
            falls = (np.diff(times[rows]) < 0)[is_pair]
            if len(falls) >= _ENOUGH and falls.mean() > 0.7:
                return name
    return None
