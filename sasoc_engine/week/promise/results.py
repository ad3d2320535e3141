"""A promise's score. Shares are fractions."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

Cause = Literal["volume", "effort", "people", "model"]


@dataclass(frozen=True)
class ForecastMisses:
    """By how many requests a day each forecast was off, on the dates that the planner stated."""

    days: int
    planner: float
    own: float


@dataclass(frozen=True)
class Scorecard:
    """A published plan beside its real week. The parts add up to the gap from its promise."""

    week_start: date
    target: float
    promised: float
    low: float | None  # plans of earlier releases had no range
    high: float | None
    replayed: float  # its staffing, on the week's real requests
    real: float | None  # None for a log without outcomes
    parts: dict[Cause, float]
    forecasts: ForecastMisses | None = None

    @property
    def ended(self) -> float:
        return self.replayed if self.real is None else self.real

    @property
    def cause(self) -> Cause:
        """The one that moved the share furthest toward where it ended."""
        sign = 1 if self.ended >= self.promised else -1
        return max(self.parts, key=lambda cause: sign * self.parts[cause])
