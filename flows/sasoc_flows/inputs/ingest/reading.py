"""The log as it was understood: a few requests, and the figures that a planner knows by heart.

All of it is recorded. Nothing here is estimated, assumed or forecast, and nothing tells of a person.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats, weekly_mask
from sasoc_flows.inputs.ingest.traffic import live_days, weekly_mean
from sasoc_schemas.config import Config
from sasoc_schemas.config.system import SlaConfig
from sasoc_schemas.spelling import find

_MINUTE = pd.Timedelta(minutes=1)
_FIELDS_OF = {"response": {"started_at", "wait"}, "resolution": {"resolved_at", "state"}}


@dataclass(frozen=True)
class Example:
    """One request. A length is None where the log does not tell it."""

    opened_at: datetime
    system: str
    priority: str
    wait_minutes: float | None
    effort_minutes: float | None
    ended_after_minutes: float | None
    abandoned: bool


@dataclass(frozen=True)
class Figures:
    """Of one system's history. A figure is None where the log does not tell it."""

    requests: int
    weekly_requests: float | None  # needs a week of history
    effort_minutes: float | None
    on_time: float | None  # by the system's SLAs; an abandoned request is late
    judged: int  # the requests of that share: their outcome is known, and their deadline has passed
    abandoned: float | None
    people: int | None  # who had a request


@dataclass(frozen=True)
class Reading:
    examples: tuple[Example, ...] = ()
    systems: dict[str, Figures] = field(default_factory=dict)


def reading_of(
    requests: pd.DataFrame, fields: frozenset[str], config: Config, until: datetime, *, are_totals: bool
) -> Reading:
    """`fields` are the outcomes that the log has, up to `until`. Totals have no single requests to show."""
    if requests.empty:
        return Reading()
    wall = pd.DatetimeIndex(requests["opened_at"]).tz_localize(None).to_numpy("datetime64[D]")
    first = wall.min()
    day = (wall - first).astype(np.int64)
    days = pd.date_range(first, periods=day.max() + 1)
    live = live_days(pd.Series(np.bincount(day), index=days, dtype=float)).index
    on_time, judged = _outcomes(requests, fields, config, until)
    known, abandoned = (requests[name].to_numpy() for name in ("outcome_known", "abandoned"))
    efforts, agents = requests["effort_minutes"].to_numpy(), requests["agent"].to_numpy()
    systems = {}
    for name in config.systems:
        if len(rows := np.flatnonzero(requests["system"] == name)):
            daily = pd.Series(np.bincount(day[rows], minlength=len(days)), index=days, dtype=float)
            systems[name] = Figures(
                requests=len(rows),
                weekly_requests=weekly_mean(daily.loc[live]) if len(live) >= 7 else None,
                effort_minutes=_mean(efforts[rows][efforts[rows] > 0]),
                on_time=_mean(on_time[rows][judged[rows]]),
                judged=int(judged[rows].sum()),
                abandoned=_mean(abandoned[rows][known[rows]]) if "outcome" in fields else None,
                people=int((pd.unique(agents[rows]) >= 0).sum()) or None,
            )
    return Reading(() if are_totals else _examples(requests), systems)


def _examples(requests: pd.DataFrame) -> tuple[Example, ...]:
    """From the start, the middle and late in the history. The last was abandoned, if any was."""
    rows = [0, len(requests) // 2, len(requests) * 3 // 4]
    if len(abandoned := np.flatnonzero(requests["abandoned"])):
        rows[-1] = int(abandoned[-1])

    def known(minutes: Any) -> float | None:
        return None if pd.isna(minutes) else float(minutes)

    return tuple(
        Example(
            opened_at=row["opened_at"].floor("s", ambiguous=True).to_pydatetime(),
            system=row["system"],
            priority=row["priority"],
            wait_minutes=known((row["started_at"] - row["opened_at"]) / _MINUTE),
            effort_minutes=known(row["effort_minutes"]),
            ended_after_minutes=known((row["resolved_at"] - row["opened_at"]) / _MINUTE),
            abandoned=bool(row["abandoned"]),
        )
        for row in requests.iloc[sorted(set(rows))].to_dict("records")
    )


def _outcomes(
    requests: pd.DataFrame, fields: frozenset[str], config: Config, until: datetime
) -> tuple[Bools, Bools]:
    """Which requests met all their SLAs, and which can be judged."""
    on_time = ~requests["abandoned"].to_numpy()
    judged = np.zeros(len(requests), np.bool_)
    if not fields:
        return on_time, judged
    known = requests["outcome_known"].to_numpy(copy=True)
    origin = requests["opened_at"].iloc[0]
    opened, started, resolved = (
        ((requests[name] - origin) / _MINUTE).to_numpy()
        for name in ("opened_at", "started_at", "resolved_at")
    )
    now = np.nanmax(np.r_[(until - origin) / _MINUTE, opened, started, resolved])
    clocks: dict[str | None, Floats] = {}
    for name, system in config.systems.items():
        own = (requests["system"] == name) & ~requests["customer"].isin(system.internal_customers)
        for sla in (sla for sla in system.slas if fields & _FIELDS_OF[sla.measure]):
            rows = np.flatnonzero(own & _is_promised(requests, sla, system.slas))
            if sla.clock not in clocks:
                clocks[sla.clock] = _running_minutes(config, sla.clock, origin, now)
            ended = np.fmin(started, resolved)[rows] if sla.measure == "response" else resolved[rows]
            begins, ends, latest = (_on_clock(clocks[sla.clock], each) for each in (opened[rows], ended, now))
            took = ends - begins
            if sla.pause_on_hold:  # a hold is taken as spread evenly over the request's life
                held = np.nan_to_num(requests["hold_minutes"].to_numpy()[rows])
                took = took * (1 - held / np.maximum(ended - opened[rows], 1e-9))
            on_time[rows] &= took <= sla.within_minutes + 1e-6
            known[rows] &= latest - begins >= sla.within_minutes
            judged[rows] = True
    return on_time, judged & known


def _is_promised(requests: pd.DataFrame, sla: SlaConfig, slas: tuple[SlaConfig, ...]) -> "pd.Series[bool]":
    """A customer's own SLA replaces the general one of that priority and measure."""
    rows = requests["priority"] == sla.priority
    if sla.customer:
        return rows & (requests["customer"] == sla.customer)
    own = [
        each.customer
        for each in slas
        if each.customer and (each.priority, each.measure) == (sla.priority, sla.measure)
    ]
    return rows & ~requests["customer"].isin(own) if own else rows


def _running_minutes(config: Config, clock: str | None, origin: pd.Timestamp, minutes: float) -> Floats:
    """How long a calendar has been open by each minute after the origin. Empty where time always runs."""
    if clock is None:
        return np.empty(0)
    calendar = config.calendars[find(clock, config.calendars, "calendar")]
    moments = pd.date_range(origin.tz_convert("UTC"), periods=int(minutes) + 2, freq="min")
    wall = (
        moments.tz_convert(calendar.timezone or config.timezone).tz_localize(None).to_numpy("datetime64[m]")
    )
    windows = tuple(window for hours in calendar.hours for window in hours.windows())
    since_a_monday = (wall - np.datetime64("1970-01-05")).astype(np.int64)
    days_off = calendar.days_off(
        moments[0].date() - timedelta(days=1), moments[-1].date() + timedelta(days=1)
    )
    is_open = weekly_mask(windows)[since_a_monday % (7 * DAY_MINUTES)]
    is_open &= ~np.isin(wall.astype("datetime64[D]"), np.array(sorted(days_off), "datetime64[D]"))
    return np.concatenate([[0.0], np.cumsum(is_open, dtype=np.float64)])


def _on_clock(running: Floats, minutes: Floats) -> Floats:
    return np.asarray(np.interp(minutes, np.arange(len(running)), running)) if len(running) else minutes


def _mean(values: Floats | Bools) -> float | None:
    return float(np.mean(values)) if len(values) else None
