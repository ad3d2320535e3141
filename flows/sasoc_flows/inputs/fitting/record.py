"""One system's part of the log, on the engine's clock: minutes after a Monday, on the wall clock."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from sasoc_engine.calibration.overlaps import Overlaps
from sasoc_engine.calibration.record import Completions, Record, Updates
from sasoc_engine.demand.history import History
from sasoc_engine.model.system import DAY_MINUTES, Floats
from sasoc_flows.inputs.ingest import Log
from sasoc_schemas.config import Config

STARTS = frozenset(["started_at", "wait"])
RESOLUTIONS = frozenset(["resolved_at", "state"])
_WEEKEND_MINUTES = 2.5 * DAY_MINUTES  # of silence before the as-of date, which a closed desk explains
_MINUTE = pd.Timedelta(minutes=1)


def wall_minutes(times: "pd.Series[Any] | pd.DatetimeIndex", config: Config, monday: date) -> Floats:
    wall = pd.DatetimeIndex(times).tz_convert(config.timezone).tz_localize(None)
    return np.asarray((wall - pd.Timestamp(monday)) / _MINUTE, dtype=np.float64)


def rows_of(config: Config, name: str, log: Log, first: date, end: date) -> tuple[pd.DataFrame, Floats]:
    """A system's requests from the first date up to the end date, and when each was opened."""
    monday = first - timedelta(days=first.weekday())
    rows = log.requests[log.requests["system"] == name]
    minute = wall_minutes(rows["opened_at"], config, monday)
    inside = (minute >= first.weekday() * DAY_MINUTES) & (minute < (end - monday).days * DAY_MINUTES)
    return rows[inside], minute[inside]


def overlaps_of(rows: pd.DataFrame, config: Config, monday: date) -> Overlaps:
    started, resolved = (wall_minutes(rows[field], config, monday) for field in ("started_at", "resolved_at"))
    after_effort = started + rows["effort_minutes"].to_numpy(np.float64, na_value=np.nan)
    return Overlaps.of(
        rows["agent"].to_numpy(np.int64), started, np.where(np.isnan(resolved), after_effort, resolved)
    )


def record_of(config: Config, name: str, log: Log, history: History, first: date, end: date) -> Record | None:
    """The outcomes of that history's requests, as known at its end. None if the log has none."""
    if not log.outcome_fields & (STARTS | RESOLUTIONS) or not len(history.minute):
        return None
    rows, opened = rows_of(config, name, log, first, end)
    others = log.completions[log.completions["system"] != name]

    def minutes(times: "pd.Series[Any]") -> Floats:
        return wall_minutes(times, config, history.start)

    # When the clocks go back, a later moment can show an earlier time.
    started = np.maximum(minutes(rows["started_at"]), opened)
    resolved = np.maximum(minutes(rows["resolved_at"]), np.fmax(started, opened))
    # An export may be older than the as-of date, and knows nothing of the days since.
    last_row = wall_minutes(pd.DatetimeIndex([log.last_seen]), config, history.start)
    last_seen = float(np.nanmax(np.r_[last_row, started, resolved]))
    end_minute = (end - history.start).days * DAY_MINUTES
    is_current = last_seen >= end_minute - _WEEKEND_MINUTES
    record = Record(
        history=history,
        started=started,
        resolved=resolved,
        abandoned=rows["abandoned"].to_numpy(np.bool_),
        handed_on=rows["handed_on"].to_numpy(np.bool_),
        known=rows["outcome_known"].to_numpy(np.bool_),
        agent=rows["agent"].to_numpy(np.int64),
        hold_minutes=rows["hold_minutes"].to_numpy(np.float64),
        elsewhere=Completions(
            others["agent"].to_numpy(np.int64),
            minutes(others["opened_at"]),
            minutes(others["resolved_at"]),
            others["handed_on"].to_numpy(np.bool_),
        ),
        known_until=max(last_seen, end_minute) if is_current else last_seen,
        updates=Updates(log.updates["agent"].to_numpy(np.int64), minutes(log.updates["updated_at"])),
        has_starts=bool(log.outcome_fields & STARTS),
        has_resolutions=bool(log.outcome_fields & RESOLUTIONS),
    )
    return record.before(end_minute)
