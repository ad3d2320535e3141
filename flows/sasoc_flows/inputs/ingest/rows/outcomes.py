"""What had become of each request by the as-of date."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Floats
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.rejections import first_places
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME, UNREADABLE_TIME
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.config.logs import OUTCOMES
from sasoc_schemas.spelling import fold

FIELDS = frozenset(["started_at", "resolved_at", "wait", "outcome", "agent", "hold", "state"])
_NOT_OUTCOMES = ("count", "placeholder", "request")
_STARTS = frozenset(["started_at", "wait"])
_ENDS = frozenset(["resolved_at", "state"])
_MINUTE = np.timedelta64(1, "m")
_SLACK = _MINUTE  # two clocks, or two roundings, may differ by this much
_ENOUGH_ROWS = 50  # to tell an unused column from a few open requests
_LONGEST_WAIT_MINUTES = 100 * 365 * 1440

_UNMAPPED = "has an outcome that is not mapped under [logs.values.outcome]"
_FAULTS = (
    "",
    "has an unreadable time",
    _UNMAPPED,
    "starts or ends before it was opened",
    "ends before it starts",
    "has an outcome but not its times",
)


def settle(requests: Requests, exports: Sequence[Export], logs: LogsConfig, until: np.datetime64) -> Requests:
    """Turns the values that were read into the frame's columns of outcomes, and a `fault` for each."""
    fields = fields_of(exports)
    values = requests.values
    kept = {field: array for field, array in values.items() if field in _NOT_OUTCOMES}
    if not fields and "left_at" not in values:
        return replace(requests, values=kept)
    opened = requests.time
    never = np.full(len(requests), NO_TIME)
    left = values.get("left_at", never)
    handed_on = ~np.isnat(left)
    abandoned, unmapped = _labels(requests, logs)
    abandoned &= ~handed_on

    waited_until = _after(opened, values["wait"]) if "wait" in values else never
    started = np.where(abandoned, NO_TIME, _either(values.get("started_at", never), waited_until))
    stated = _either(values.get("resolved_at", never), np.where(abandoned, waited_until, NO_TIME))
    is_later = (stated >= until) & ~handed_on
    by_state = values.get("resolved_since", never)
    stated = np.where(stated == UNREADABLE_TIME, _either(by_state, stated), stated)
    ended = _either(left, _either(np.where(is_later, NO_TIME, stated), by_state))
    has_no_time = np.isnat(ended if fields & _ENDS else _either(started, ended)) & ~is_later
    started = np.where((started >= until) | (started > left), NO_TIME, started)
    abandoned &= ~is_later

    # An abandoned request is late whenever it was given up, so it needs no time.
    lacks_times = has_no_time & ~abandoned & _is_long_over(requests, has_no_time, started, ended, until)
    fault = np.select(
        [
            (started == UNREADABLE_TIME) | (ended == UNREADABLE_TIME),
            unmapped & ~is_later & ~handed_on,
            (opened - started > _SLACK) | (opened - ended > _SLACK),
            started - ended > _SLACK,
            lacks_times,
        ],
        list(np.arange(1, len(_FAULTS), dtype=np.int8)),
    )
    recorded = _is_recorded(requests, exports)
    known = recorded & (fault == 0)
    started = np.where(known, np.maximum(started, opened), NO_TIME)
    ended = np.where(known, np.maximum(ended, np.fmax(started, opened)), NO_TIME)

    # A row tells its request's agent, effort and holds as they were when it was exported.
    is_open = known & np.isnat(ended) & ~abandoned & bool(fields & _ENDS)
    is_waiting = known & np.isnat(started) & bool(fields & _STARTS) & np.isnat(ended)
    nobody = is_open | is_waiting | is_later | abandoned | (opened >= until)
    settled = {
        "started_at": started,
        "resolved_at": ended,
        "abandoned": abandoned,
        "outcome_known": known,
        "agent": _number_agents(requests, nobody),
        "person": values.get("agent", np.full(len(requests), NOBODY)),
        "hold_minutes": _holds(requests, exports, is_open, _either(ended, np.full_like(never, until))),
        "handed_on": handed_on,
        "fault": fault * recorded,
    }
    effort = np.where(is_open & (requests.effort > 0) & ~is_open.all(), np.nan, requests.effort)
    return replace(requests, effort=effort, values=kept | settled)


def fields_of(exports: Sequence[Export]) -> frozenset[str]:
    return FIELDS & {field for export in exports for field in _filled(export)}


def check_empty_columns(exports: Sequence[Export], logs: LogsConfig) -> Iterator[str]:
    for field in sorted(FIELDS & logs.columns.model_fields_set - fields_of(exports)):
        if any(field in export.fields for export in exports):
            yield f"The column of {field} is empty, and is not used. Check it under [logs.columns]."


def check_outcomes(requests: Requests, used: Bools, exports: Sequence[Export]) -> Iterator[str]:
    """Reports the faults among the settled requests that are used."""
    if "fault" not in requests.values:
        return
    faults = requests.values["fault"] * used
    for fault in np.unique(faults[faults > 0]).tolist():
        faulty = requests.take(faults == fault)
        first = np.lexsort((faulty.line, faulty.export))[0]
        place = f"{exports[faulty.export[first]].file.file}, line {faulty.line[first]}"
        cause = _FAULTS[fault]
        if cause == _UNMAPPED:
            cause += f" ({first_places(faulty, 'outcome', exports)})"
        yield (
            f"The outcome is left unknown for {counted(len(faulty), 'request')} of {used.sum():,}, as each "
            f"{cause}; the first is {place}. They still count as arrivals."
        )


def _filled(export: Export) -> frozenset[str]:
    """A column of times that is blank throughout was never kept; it does not mean that all is open."""
    times = {
        field: export.values[field]
        for field in ("started_at", "resolved_at", "wait")
        if field in export.values
    }
    empty = {
        field for field, values in times.items() if len(values) >= _ENOUGH_ROWS and np.isnan(values).all()
    }
    return export.fields - empty


def _either(times: Times, otherwise: Times) -> Times:
    return np.where(np.isnat(times), otherwise, times)


def _after(times: Times, minutes: Floats) -> Times:
    readable = (minutes >= 0) & (minutes < _LONGEST_WAIT_MINUTES)
    later = times + np.rint(np.where(readable, minutes, 0) * 60e6).astype("timedelta64[us]")
    return np.where(readable, later, np.where(np.isnan(minutes), NO_TIME, UNREADABLE_TIME))


def _labels(requests: Requests, logs: LogsConfig) -> tuple[Bools, Bools]:
    """Which requests are marked abandoned, and which have a label without a meaning."""
    if "outcome" not in requests.texts:
        return np.zeros(len(requests), np.bool_), np.zeros(len(requests), np.bool_)
    labels = relabel(requests.texts["outcome"], logs.values.outcome, OUTCOMES)
    abandoned = labels.map(lambda text: text == "abandoned", np.bool_)
    return abandoned, labels.map(lambda text: text not in OUTCOMES and fold(text) not in BLANKS, np.bool_)


def _is_long_over(
    requests: Requests, has_no_time: Bools, started: Times, ended: Times, until: np.datetime64
) -> Bools:
    """The requests that lack their times and are too old to be open, such as an answered call of last month.

    Their outcome nearly always comes with times, and they are older than almost any request has taken.
    """
    took = (_either(ended, started) - requests.time) / _MINUTE
    took = took[took >= 0]
    if "outcome" not in requests.texts or not len(took):
        return np.zeros(len(requests), np.bool_)
    labels = Groups.by(requests.texts["outcome"].codes)
    before = requests.time < until
    is_final = labels.total(has_no_time & before) < labels.total(before) / 10
    return is_final[labels.number] & ((until - requests.time) / _MINUTE > np.quantile(took, 0.999))


def _is_recorded(requests: Requests, exports: Sequence[Export]) -> Bools:
    """Whether a request's file has the kinds of outcome that the logs have, and its opening has a time."""
    fields = fields_of(exports)
    kinds = [kind for kind in (_STARTS, _ENDS, {"outcome"}) if kind & fields]
    files = [
        bool(kinds) and "count" not in export.fields and all(kind & _filled(export) for kind in kinds)
        for export in exports
    ]
    recorded: Bools = np.array(files)[requests.export]
    return recorded & ~requests.values["placeholder"] if "placeholder" in requests.values else recorded


def _number_agents(requests: Requests, nobody: Bools) -> NDArray[np.int32]:
    """People are numbered as they first appear, so a number tells nothing of a name."""
    numbers = np.full(len(requests), -1, np.int32)
    if "agent" in requests.values:
        named = np.flatnonzero(~nobody & (requests.values["agent"] != NOBODY))
        named = named[np.argsort(requests.time[named], kind="stable")]
        numbers[named] = pd.factorize(requests.values["agent"][named])[0]
    return numbers


def _holds(requests: Requests, exports: Sequence[Export], is_open: Bools, ended: Times) -> Floats:
    values = requests.values
    field = "hold" if "hold" in values else "state"
    has_column = np.array([field in export.fields for export in exports])[requests.export]
    if "hold" in values:
        minutes = np.where(is_open | (values["hold"] < 0), np.nan, np.nan_to_num(values["hold"]))
    else:
        minutes = values.get("held", np.full(len(requests), np.nan))
    lifetime = np.maximum((ended - requests.time) / _MINUTE, 0)
    return np.where(has_column, np.minimum(minutes, lifetime), np.nan)
