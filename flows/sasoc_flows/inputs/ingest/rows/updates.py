"""A log with a row for each update: what was known on the as-of date, and what the states tell."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Bools, Floats
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME, UNREADABLE_TIME
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.config.logs import STATES
from sasoc_schemas.spelling import fold, listing

_MINUTE = np.timedelta64(1, "m")
_SOUNDS_FINISHED = re.compile(r"(re)?solved|closed|done|completed?|finished")


def in_order_of_update(rows: Requests, requests: Groups) -> tuple[Requests, Groups]:
    """Each request's rows together, oldest first. A row without a time of update follows the one above."""
    stated = rows.values.get("updated_at", rows.time)
    updated = np.where(stated == UNREADABLE_TIME, NO_TIME, stated)
    if np.isnat(updated).any():
        updated = pd.Series(updated).groupby(requests.number).ffill().to_numpy("datetime64[us]")
    updated = np.fmax(updated, requests.earliest(rows.time)[requests.number])
    order = np.lexsort((updated, requests.number))
    return rows.having(updated_at=updated).take(order), Groups(requests.number[order])


def known_before(rows: Requests, requests: Groups, until: np.datetime64) -> tuple[Requests, Groups]:
    """Without later updates. A request that has no other keeps its first row, as it did arrive."""
    kept = rows.values["updated_at"] < until
    kept[requests.first()] = True
    return rows.only(kept), Groups(requests.number[kept])


def with_states(
    rows: Requests, requests: Groups, logs: LogsConfig, until: np.datetime64
) -> tuple[Requests, Floats]:
    """Gives each row the time since which its request has stood resolved; and each row's minutes on hold."""
    updated = rows.values["updated_at"]
    states = _states(rows.texts["state"], logs)
    resolved = _is(states, "resolved") & (updated < until)
    is_first = np.diff(requests.number, prepend=-1) != 0
    begins = is_first | ~np.roll(resolved, 1)
    run_start = np.maximum.accumulate(np.where(begins, np.arange(len(rows)), 0))
    since: Times = np.where(resolved, updated[run_start], NO_TIME)

    ends = np.where(np.roll(is_first, -1), until, np.roll(updated, -1))
    if "resolved_at" in rows.values:
        ends = np.fmin(ends, rows.values["resolved_at"][requests.last()][requests.number])
    held = np.maximum((ends - updated) / _MINUTE, 0) * _is(states, "on_hold")
    texts = {field: column for field, column in rows.texts.items() if field != "state"}
    return replace(rows, texts=texts).having(resolved_since=since), held


def check_states(column: Column, logs: LogsConfig) -> Iterator[str]:
    listed = set(map(fold, logs.values.state))
    states = _states(column, logs)
    still_open = column.take(~_is(states, "resolved") & ~_is(states, "on_hold")).texts
    if odd := [
        text for text in still_open if _SOUNDS_FINISHED.fullmatch(fold(text)) and fold(text) not in listed
    ]:
        yield f'State {listing(odd)} counts as open; map it to "resolved" under [logs.values.state].'


def _states(column: Column, logs: LogsConfig) -> Column:
    return relabel(column, logs.values.state, STATES)


def _is(states: Column, state: str) -> Bools:
    return states.map(lambda text: text.lower().replace(" ", "_") == state, np.bool_)
