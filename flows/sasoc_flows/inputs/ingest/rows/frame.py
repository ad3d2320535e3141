"""Puts requests into the validated frames that the fit, the calibration and the outlook take."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.rows.classifying import Classified
from sasoc_flows.inputs.ingest.rows.merging import Period
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.rows.updaters import Updates
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME
from sasoc_flows.inputs.ingest.values.times import in_zone
from sasoc_schemas.config import Config
from sasoc_schemas.frames import completions_schema, requests_schema, updates_schema

_LABELS = ("system", "customer", "priority", "complexity")
_NO_OUTCOME: dict[str, Any] = {
    "started_at": NO_TIME,
    "resolved_at": NO_TIME,
    "abandoned": np.False_,
    "outcome_known": np.False_,
    "agent": np.int32(-1),
    "hold_minutes": np.float64(np.nan),
    "handed_on": np.False_,
}


def requests_frame(systems: Sequence[Classified], config: Config) -> pd.DataFrame:
    sound = [(system, system.sound()) for system in systems]
    times = np.concatenate([np.empty(0, NO_TIME.dtype), *(each.requests.time[rows] for each, rows in sound)])
    order = np.argsort(times, kind="stable")
    columns: dict[str, Any] = {
        field: _categorical([each.labels[field].take(rows) for each, rows in sound])[order]
        for field in _LABELS
    }
    columns["opened_at"] = in_zone(times[order], config.timezone)
    efforts = [np.empty(0), *(each.requests.effort[rows] for each, rows in sound)]
    columns["effort_minutes"] = np.concatenate(efforts)[order]
    for field, blank in _NO_OUTCOME.items():
        parts = [each.requests.values[field][rows] for each, rows in sound if field in each.requests.values]
        values = np.concatenate(parts)[order] if parts else np.full(len(order), blank)
        columns[field] = in_zone(values, config.timezone) if field.endswith("_at") else values
    return requests_schema(config).validate(pd.DataFrame(columns, copy=False), inplace=True)


def completions_frame(requests: Requests, systems: Column, period: Period, config: Config) -> pd.DataFrame:
    """Every resolution or hand-off in the period by a known person. `systems` has each request's team."""
    agents: NDArray[Any] = requests.values.get("agent", np.empty(0, np.int32))
    resolved = requests.values.get("resolved_at", np.empty(0, NO_TIME.dtype))
    rows = np.flatnonzero((agents >= 0) & period.contains(resolved))
    rows = rows[np.argsort(resolved[rows], kind="stable")]
    columns = {
        "agent": agents[rows],
        "opened_at": in_zone(requests.time[rows], config.timezone),
        "resolved_at": in_zone(resolved[rows], config.timezone),
        "handed_on": requests.values.get("handed_on", np.empty(0, np.bool_))[rows],
        "system": _categorical([systems.take(rows)]),
    }
    return completions_schema(config).validate(pd.DataFrame(columns))


def updates_frame(
    updates: Updates | None, requests: Requests, period: Period, config: Config
) -> pd.DataFrame:
    """Every update in the period by somebody who also ended a request."""
    agents: NDArray[Any] = np.empty(0, np.int32)
    times: NDArray[Any] = np.empty(0, NO_TIME.dtype)
    if updates:
        named = requests.values["agent"] >= 0
        people, first = np.unique(requests.values["person"][named], return_index=True)
        rows = np.isin(updates.person, people) & period.contains(updates.time)
        agents = requests.values["agent"][named][first][people.searchsorted(updates.person[rows])]
        times = updates.time[rows]
    columns = {"agent": agents, "updated_at": in_zone(times, config.timezone)}
    return updates_schema(config).validate(pd.DataFrame(columns))


def daily_frame(requests: Requests, systems: Column, until: np.datetime64, config: Config) -> pd.DataFrame:
    """Each configured system's requests on each local day that has a row."""
    rows: Bools = systems.map(lambda name: name in config.systems, np.bool_) & (requests.time < until)
    counts = np.nan_to_num(requests.values["count"][rows], nan=1) if "count" in requests.values else 1.0
    days = in_zone(requests.time[rows], config.timezone).tz_localize(None).normalize()
    frame = pd.DataFrame({"system": _categorical([systems.take(rows)]), "day": days, "requests": counts})
    return frame.groupby(["system", "day"], observed=True).sum().reset_index().astype({"system": str})


def _categorical(columns: list[Column]) -> "pd.Categorical[str]":
    """A blank becomes a missing value."""
    column = Column.stacked([Column.filled(0), *columns])
    names = sorted(filter(None, column.texts))
    places = {name: place for place, name in enumerate(names)}
    codes = column.map(lambda text: places.get(text, -1), np.int32)
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype=str))
