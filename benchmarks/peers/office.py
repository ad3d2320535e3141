"""A ticket desk with office hours and holidays, in plain Python. It shares no code with our simulators.

Work pauses overnight, so the desk is one queue in working minutes: the first come is the first served.
"""

import heapq
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

_OPENS, _DAY = 9 * 60, 8 * 60
_SIGMA = 0.6
_WEEKS = 12
# Monday 25 May is a bank holiday in England, as were 3 and 6 April and 4 May.
HOLIDAYS = frozenset({date(2026, 4, 3), date(2026, 4, 6), date(2026, 5, 4), date(2026, 5, 25)})
_CONFIGURATION = """
as_of = {as_of}
[logs]
paths = ["log.csv"]
[logs.columns]
started_at = "started_at"
resolved_at = "resolved_at"
agent = "agent"
[calendars.office]
hours = [{{ days = "Mon-Fri", start = "09:00", end = "17:00" }}]
holidays = {{ country = "GB", region = "ENG" }}
[systems.desk]
shifts = [{{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00" }}]
slas = [{{ target = 0.9, within = "{within}m", clock = "office" }}]
holidays = {{ country = "GB", region = "ENG" }}
"""


@dataclass(frozen=True)
class Office:
    """Tickets come from 09:00 to 17:00 on weekdays, and on a holiday they wait for the next morning."""

    monday: date  # of the planned week
    workers: int = 10
    daily_tickets: float = 130
    minutes: float = 30
    within: int = 240
    on_a_holiday: float = 0.7  # of a day's tickets
    events: dict[date, float] = field(default_factory=dict)  # the factor on that day's tickets
    outages: frozenset[date] = frozenset()  # past days on which nobody could take a ticket
    growth: float = 0.0  # a week; `daily_tickets` is that of the planned Monday

    @property
    def _days(self) -> list[date]:
        first = self.monday - timedelta(weeks=_WEEKS)
        return [first + timedelta(days=day) for day in range(7 * (_WEEKS + 20)) if day % 7 < 5]

    @property
    def _worked(self) -> list[date]:
        return [day for day in self._days if day not in HOLIDAYS]

    def tickets(self, rng: np.random.Generator, first: date, end: date) -> pd.DataFrame:
        """Their opening times, the same in working minutes, and their efforts."""
        days = [day for day in self._days if first <= day < end]
        factors = [self.events.get(day, self.on_a_holiday if day in HOLIDAYS else 1) for day in days]
        grown = (1 + self.growth) ** np.array([(day - self.monday).days / 7 for day in days])
        day = np.repeat(np.array(days, "datetime64[D]"), rng.poisson(self.daily_tickets * grown * factors))
        minute = rng.uniform(0, _DAY, len(day))
        worked = np.array(self._worked, "datetime64[D]")
        tickets = {
            "opened_at": day + pd.to_timedelta(_OPENS + minute, "min"),
            "come": _DAY * worked.searchsorted(day) + minute * np.isin(day, worked),
            "effort_minutes": rng.lognormal(np.log(self.minutes) - _SIGMA**2 / 2, _SIGMA, len(day)),
        }
        return pd.DataFrame(tickets).sort_values("opened_at", ignore_index=True)

    def served(self, tickets: pd.DataFrame) -> pd.DataFrame:
        free = [(0.0, agent) for agent in range(self.workers)]
        stopped = {self._worked.index(day) for day in self.outages}
        rows = []
        for come, effort in zip(tickets["come"], tickets["effort_minutes"], strict=True):
            start, agent = max(free[0][0], come), free[0][1]
            while start // _DAY in stopped:
                start = (start // _DAY + 1) * _DAY
            heapq.heapreplace(free, (start + effort, agent))
            rows.append((start, start + effort, f"agent {agent}"))
        return tickets.join(pd.DataFrame(rows, columns=["start", "end", "agent"]))

    def past(self, seed: int, weeks_later: int = 0) -> pd.DataFrame:
        tickets = self.tickets(np.random.default_rng(seed), date.min, self.monday)
        if not weeks_later:
            return tickets
        end = self.monday + timedelta(weeks=weeks_later)
        since = self.tickets(np.random.default_rng([seed, 2]), self.monday, end)
        return pd.concat([tickets, since], ignore_index=True)

    def on_time(self, seed: int, weeks: int) -> float:
        """The planned week's true share, after the past of that seed."""
        past, rng = self.past(seed), np.random.default_rng([seed, 1])
        late = []
        for _ in range(weeks):
            new = self.tickets(rng, self.monday, self.monday + timedelta(weeks=1))
            served = self.served(pd.concat([past, new], ignore_index=True))[len(past) :]
            late.append(served["end"] - served["come"] > self.within)
        return 1 - float(pd.concat(late).mean())

    def write(self, folder: Path, seed: int = 0, settings: str = "", weeks_later: int = 0) -> Path:
        """The log as it stands on that Monday or a later one, a staffing file, and a configuration."""
        as_of = self.monday + timedelta(weeks=weeks_later)
        log = self.served(self.past(seed, weeks_later)).assign(id=lambda log: log.index)
        now = _DAY * np.searchsorted(np.array(self._worked, "datetime64[D]"), np.datetime64(as_of))
        for column, minutes in ("started_at", log["start"]), ("resolved_at", log["end"]):
            day = np.array(self._worked, "datetime64[D]")[(minutes // _DAY).astype(int)]
            log[column] = (day + pd.to_timedelta(_OPENS + minutes % _DAY, "min")).where(minutes < now)
        log.loc[log["end"] >= now, ["effort_minutes", "agent"]] = None
        columns = ["id", "opened_at", "started_at", "resolved_at", "effort_minutes", "agent"]
        log[columns].to_csv(folder / "log.csv", index=False, date_format="%Y-%m-%d %H:%M:%S")
        (folder / "staffing.csv").write_text(f"shift,skill,workers\nday,agent,{self.workers}\n")
        text = _CONFIGURATION.format(as_of=as_of, within=self.within)
        (folder / "sasoc.toml").write_text(text + settings)
        return folder / "sasoc.toml"
