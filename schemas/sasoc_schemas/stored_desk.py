"""The JSON in which a fitted desk is stored. It holds no request and no person.

These names never change, whatever the engine calls the same things. A field that is added later needs a
default that means what its absence did.
"""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict

_Table = list[list[float]]
_Floor = float | Literal["usual"] | None


class _Stored(BaseModel):
    model_config = ConfigDict(from_attributes=True, ser_json_inf_nan="strings")


class Window(_Stored):
    start_minute: int
    minutes: int


class Break(_Stored):
    minutes: int
    earliest: int
    latest: int


class Shift(_Stored):
    name: str
    windows: tuple[Window, ...]
    cost: float
    breaks: tuple[Break, ...] = ()
    day: str | None = None


class Calendar(_Stored):
    name: str
    windows: tuple[Window, ...]
    timezone: str
    holidays: frozenset[date]


class Sla(_Stored):
    priority: str
    target: float
    within_minutes: float
    customer: str | None
    measure: Literal["response", "resolution"]
    clock: Calendar | None
    pause_on_hold: bool
    team: str = ""
    min_day: _Floor = None
    min_hour: _Floor = None
    queue: str | None = None


class Limit(_Stored):
    shift: str
    skill: str
    least: int
    most: int


class Delay(_Stored):
    mean_minutes: float
    share: float
    shape: float


class Behaviour(_Stored):
    patience: Delay | None
    overhead_minutes: float
    finish_at_shift_end: bool
    hold: tuple[Delay, ...]
    outside_wait: tuple[Delay, ...]
    owned: bool = False
    time_on_queue: float = 1.0
    concurrency: tuple[float, ...] = (1.0,)
    patience_factors: tuple[float, ...] = ()


class System(_Stored):
    name: str
    priorities: tuple[str, ...]
    skills: tuple[str, ...]
    skill_costs: tuple[float, ...]
    shifts: tuple[Shift, ...]
    slas: tuple[Sla, ...]
    timezone: str
    internal_customers: tuple[str, ...]
    policy: Literal["prio-pull", "edf"]
    preempt: tuple[str, ...]
    swing_threshold: int
    max_occupancy: float
    monthly_confidence: float | None
    shrinkage: float
    limits: tuple[Limit, ...]
    min_on_duty: int
    max_workers: int
    contract_hours: float
    max_abandoned: float | None
    behaviour: Behaviour
    currency: str | None = None
    open: tuple[Window, ...] = ()
    open_is_assumed: bool = False
    takes: tuple[tuple[str, ...], ...] = ()
    helps: tuple[tuple[str, ...], ...] = ()


class Storms(_Stored):
    chance: float
    extra: float


class Uncertainty(_Stored):
    effort_sd: float
    model_sd: float


class Dates(_Stored):
    factors: tuple[float, ...]  # by hour of the week
    attendance: tuple[float, ...]  # by weekday
    holidays: tuple[int, ...]
    # Each has a customer, a priority and its open requests, and may have their queue.
    queued: tuple[tuple[str, str, int] | tuple[str, str, int, str | None], ...]
    lead_days: int | None


class StatedDay(_Stored):
    day: date
    requests: float | None
    effort_minutes: float | None
    own_requests: float


class StoredDesk(_Stored):
    version: Literal[1] = 1
    system: System
    seed: int
    trust: Literal["matches", "differs", "unchecked"]
    real_attainment: float | None
    warnings: tuple[str, ...]
    week_start: date
    customers: tuple[str, ...]
    rates: list[_Table]  # by customer, priority and hour of the week
    mix: list[_Table]  # by customer, priority and complexity
    effort: tuple[_Table, _Table, _Table]  # mu, sigma and the cap
    busyness: tuple[float, float, float]  # of a week, a day and an hour
    storms: Storms | None
    stated: tuple[StatedDay, ...] = ()  # the dates that the planner forecast
    uncertainty: Uncertainty
    least_hours: float = 0.0
    dates: Dates | None = None
    tilt: _Table | None = None  # by queue and hour of the week
