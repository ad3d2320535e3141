"""The outcome columns of the demo's logs: its desk's work, and then the waiting on others."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Floats, ServiceSystem, Staffing
from sasoc_flows.apps.demo.desk import Ticket, work_through

_MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True)
class Habits:
    """What the configuration does not say, and the calibration has to find. Shares are by priority."""

    wrap_up_minutes: float
    hold_shares: tuple[float, ...]  # of requests put on hold, which the log records
    hold_hours: float
    wait_shares: tuple[float, ...]  # of requests that wait on somebody, which it does not
    wait_hours: float


def outcomes_of(
    log: pd.DataFrame, system: ServiceSystem, staffing: Staffing, habits: Habits, as_of: date, seed: int
) -> pd.DataFrame:
    """For each row of the log, what an export on the as-of date would say became of it."""
    rng = np.random.default_rng([seed, 1])
    first = log["opened_at"].min().normalize()
    monday = first - pd.Timedelta(days=first.weekday())
    end = (pd.Timestamp(as_of) - monday) / _MINUTE
    priority = log["priority"].map(system.priorities.index).to_numpy()
    internal = log["customer"].isin(system.internal_customers).to_numpy()

    def delays(shares: tuple[float, ...], hours: float) -> Floats:
        happens = rng.random(len(log)) < np.array(shares)[priority]
        return np.asarray(happens * rng.exponential(60 * hours, len(log)))

    def times(minutes: Floats) -> pd.DatetimeIndex:
        wall = monday + pd.to_timedelta(np.round(60 * np.where(minutes < end, minutes, np.nan)), unit="s")
        # A time in the hour that the clocks skip in spring moves on to one that exists.
        zoned = wall.tz_localize(system.timezone, np.ones(len(wall), np.bool_), nonexistent="shift_forward")
        return pd.DatetimeIndex(zoned.tz_localize(None))

    columns = zip(
        np.where(internal, len(system.priorities), priority).tolist(),
        ((log["opened_at"] - monday) / _MINUTE).tolist(),
        log["complexity"].map(system.skills.index).tolist(),
        (log["priority"].isin(system.preempt) & ~internal).tolist(),
        log["effort_minutes"].tolist(),
        rng.gamma(2, habits.wrap_up_minutes / 2, len(log)).tolist(),
        strict=True,
    )
    tickets = [Ticket(*values) for values in columns]
    work_through(tickets, system, staffing, end)

    finished = np.array([ticket.finished for ticket in tickets])
    hold = delays(habits.hold_shares, habits.hold_hours)
    resolved = finished + hold + delays(habits.wait_shares, habits.wait_hours)
    agents = [f"{system.name}-agent-{ticket.agent}" for ticket in tickets]
    outcomes = {
        "started_at": times(np.array([ticket.started for ticket in tickets])),
        "resolved_at": times(resolved),
        "resolved_by": np.where(resolved < end, agents, ""),
        "hold_minutes": np.nan_to_num(np.minimum(hold, end - finished)).astype(np.int64),
    }
    return pd.DataFrame(outcomes, index=log.index)
