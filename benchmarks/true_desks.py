"""Desks whose truth is known, simulated in SimPy with nothing of the engine, and the logs they leave."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import simpy

DAY = 1440
WEEK = 7 * DAY
START = pd.Timestamp("2026-01-05")
OPENS, CLOSES = 9 * 60, 17 * 60  # Monday to Friday
CALL_COLUMNS = ("started_at", "resolved_at", "outcome", "agent", "effort_minutes")
TICKET_COLUMNS = ("resolved_at", "agent")
CALL_SLA = '{ target = 0.8, within = "30s", measure = "response" }'
TICKET_SLA = '{ target = 0.9, within = "8h" }'
_SPELL = 60  # minutes on other duties

_Process = Generator[simpy.Event, Any, None]


@dataclass(frozen=True)
class TrueDesk:
    """One queue, or one for each owner, in order of arrival. Times are in minutes."""

    people: int
    weekly_requests: float
    effort: float
    sigma: float = 0.6
    overhead: float = 0
    patience: float | None = None
    waiting_share: float = 0
    waiting: float = 20 * 60
    waits: str = "after"  # the work, or "before" it, or "between" its halves
    owned: bool = False  # each ticket is given to somebody at random
    time_on_queue: float = 1  # other duties take the rest, in spells between tickets
    weekly_cv: float = 0  # of the volume
    # Each break's length, earliest and latest start. People take turns, and finish the work in hand first.
    breaks: tuple[tuple[int, int, int], ...] = ()

    def arrivals(self, weeks: int, rng: np.random.Generator) -> np.ndarray:
        """Poisson, with a hump in each working day."""
        count = rng.poisson(self.weekly_requests * weeks)
        if self.weekly_cv:
            volumes = rng.lognormal(0, self.weekly_cv, weeks)
            week = rng.choice(weeks, count, p=volumes / volumes.sum())
        else:
            week = rng.integers(weeks, size=count)
        day = 7 * week + rng.integers(5, size=count)
        return np.sort(day * DAY + OPENS + (CLOSES - OPENS) * rng.beta(1.2, 1.3, count))

    def log(self, weeks: int, seed: int = 0) -> pd.DataFrame:
        """A row for each request, with times as minutes after START. What never happened is NaN."""
        rng = np.random.default_rng(seed)
        env = simpy.Environment()
        opened = self.arrivals(weeks, rng)
        count = len(opened)
        effort = self.effort * rng.lognormal(-(self.sigma**2) / 2, self.sigma, count)
        outside = rng.exponential(self.waiting, count) * (rng.random(count) < self.waiting_share)
        patience = rng.exponential(self.patience, count) if self.patience else np.full(count, np.inf)
        started, resolved, agent = np.full((3, count), np.nan)
        queues = [simpy.PriorityStore(env) for _ in range(self.people if self.owned else 1)]
        owner = rng.integers(len(queues), size=count)

        def arrive(row: int) -> _Process:
            yield env.timeout(opened[row] + outside[row] * (self.waits == "before"))
            halves = 2 if outside[row] and self.waits == "between" else 1
            for half in range(halves):
                yield env.timeout(outside[row] * half)
                done = env.event()
                queues[owner[row]].put(simpy.PriorityItem(env.now, [row, effort[row] / halves, done]))
                agent[row] = yield done
            yield env.timeout(outside[row] * (self.waits == "after"))
            resolved[row] = env.now

        def work(person: int) -> _Process:
            queue = queues[person % len(queues)]
            owed = 0.0  # to other duties
            turn = person / max(self.people - 1, 1)
            breaks = [
                (week * WEEK + day * DAY + OPENS + earliest + turn * (latest - earliest), length)
                for week in range(weeks + 3)
                for day in range(5)
                for length, earliest, latest in self.breaks
            ]
            while True:
                left = CLOSES - env.now % DAY
                if env.now % WEEK >= 5 * DAY or not 1e-6 < left <= CLOSES - OPENS + 1e-6:
                    yield env.timeout((OPENS - env.now) % DAY or DAY)
                    continue
                until_break = breaks[0][0] - env.now if breaks else np.inf
                if until_break < 1e-6:
                    yield env.timeout(breaks.pop(0)[1])
                    continue
                if owed >= _SPELL:
                    owed -= min(_SPELL, left)
                    yield env.timeout(min(_SPELL, left))
                    continue
                with queue.get() as getting:
                    yield getting | env.timeout(min(left, until_break))
                if not getting.triggered:
                    continue
                row, minutes, done = getting.value.item
                if np.isnan(started[row]) and env.now > opened[row] + patience[row]:
                    continue
                started[row] = np.fmin(started[row], env.now)
                # A call is finished; a ticket goes back to the queue when the day ends.
                spent = minutes if self.patience else min(minutes, CLOSES - env.now % DAY)
                yield env.timeout(spent)
                owed += spent * (1 / self.time_on_queue - 1)
                if spent < minutes:
                    getting.value.item[1] -= spent
                    queue.put(getting.value)
                else:
                    done.succeed(person)
                    yield env.timeout(self.overhead)

        for row in range(count):
            env.process(arrive(row))
        for person in range(self.people):
            env.process(work(person))
        env.run((weeks + 2) * WEEK)
        hung_up = np.isnan(started) & np.isfinite(patience)
        return pd.DataFrame(
            {
                "opened": opened,
                "started": started,
                "resolved": np.where(hung_up, opened + patience, resolved),
                "outcome": np.where(hung_up, "abandoned", "handled"),
                "agent": pd.Series(agent).map("Person {:.0f}".format, na_action="ignore"),
                "effort_minutes": np.where(np.isnan(started), np.nan, effort),
            }
        )


def write_desk(
    folder: Path,
    log: pd.DataFrame,
    weeks: int,
    columns: Sequence[str],
    sla: str,
    settings: str = "",
    breaks: Sequence[tuple[int, int, int]] = (),
) -> Path:
    """The log with only those columns, and its configuration, as of the Monday after so many weeks."""
    folder.mkdir(parents=True, exist_ok=True)
    times = {
        f"{name}_at": (START + pd.to_timedelta(log[name], unit="min")).dt.round("s")
        for name in ("opened", "started", "resolved")
    }
    log.assign(**times)[["opened_at", *columns]].to_csv(folder / "log.csv", index=False)
    mapped = "\n".join(f'{name} = "{name}"' for name in columns if name != "effort_minutes")
    pauses = ", ".join(
        '{{ length = "{}m", earliest = "{}m", latest = "{}m" }}'.format(*one) for one in breaks
    )
    pauses = pauses and f", breaks = [{pauses}]"
    (folder / "sasoc.toml").write_text(
        f"""
as_of = {(START + pd.Timedelta(weeks=weeks)).date()}
[logs]
paths = ["log.csv"]
[logs.columns]
{mapped}
[systems.desk]
shifts = [{{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00"{pauses} }}]
slas = [{sla}]
{settings}
"""
    )
    return folder / "sasoc.toml"
