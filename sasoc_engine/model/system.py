"""A service system: its shifts, skills, SLAs and the rules of its desk.

Weekly times are minutes after Monday 00:00 on the wall clock. A staffing is an integer array with a row
per shift and a column per skill; one such pair is a cell.
"""

import itertools
import math
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.routing import Routing, routing_of, summed

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Staffing = Ints
Policy = Literal["prio-pull", "edf"]
SlaKind = Literal["response", "resolution"]
Floor = float | Literal["usual"] | None  # a share on time; the usual one follows the target

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAYS = tuple(day[:3] for day in WEEKDAYS)
WEEK_HOURS = 168
DAY_MINUTES = 24 * 60
WEEK_MINUTES = WEEK_HOURS * 60
FULL_TIME_HOURS = 40
MAX_WORKERS = 5_000
MOST_AT_ONCE = 10  # requests that one worker can have open
MAX_BACKLOG_GROWTH = 0.01  # over four weeks, as a share of the arrivals
_LIVE_MINUTES = 15  # under so short a deadline, the customer waits for the answer
_USUAL_SLACK = (0.1, 0.3)  # how far a day, and an hour, may then fall under the target


@dataclass(frozen=True)
class Window:
    """A stretch of every week. It may run past midnight and past the week's end."""

    start_minute: int
    minutes: int


def weekly_mask(windows: tuple[Window, ...]) -> Bools:
    """For each minute of the week, whether it lies in any of the windows."""
    mask = np.zeros(WEEK_MINUTES, dtype=np.bool_)
    for window in windows:
        start = window.start_minute % WEEK_MINUTES
        mask[start : start + window.minutes] = True
        mask[: max(start + window.minutes - WEEK_MINUTES, 0)] = True
    return mask


def weekly_windows(mask: Bools) -> tuple[Window, ...]:
    """The inverse of `weekly_mask`: each unbroken stretch of these minutes."""
    if mask.all():
        return tuple(Window(start, DAY_MINUTES) for start in range(0, WEEK_MINUTES, DAY_MINUTES))
    before = np.roll(mask, 1)
    ends = np.flatnonzero(before & ~mask)
    starts = np.flatnonzero(mask & ~before).tolist()
    return tuple(Window(start, int(((ends - start) % WEEK_MINUTES).min())) for start in starts)


@dataclass(frozen=True)
class Break:
    """Paid time off the desk, on each day of a shift. It starts so many minutes after the shift does."""

    minutes: int
    earliest: int
    latest: int


def shift_label(name: str, day: str | None) -> str:
    return f"{name} {day}" if day else name


@dataclass(frozen=True)
class Shift:
    """A configured shift that has a headcount for each day is one of these for each, named as `early Mon`."""

    name: str
    windows: tuple[Window, ...]
    cost: float = 1.0
    breaks: tuple[Break, ...] = ()  # in order; each can end before the next one's latest start
    day: str | None = None  # one of DAYS, where it is one day of such a shift

    @property
    def stated_name(self) -> str:
        """The name in the configuration."""
        return self.name.removesuffix(f" {self.day}") if self.day else self.name

    def by_day(self) -> tuple["Shift", ...]:
        """A shift for each of its days."""
        days = [DAYS[window.start_minute % WEEK_MINUTES // DAY_MINUTES] for window in self.windows]
        return tuple(
            replace(self, name=shift_label(self.stated_name, day), windows=(window,), day=day)
            for day, window in zip(days, self.windows, strict=True)
        )

    @property
    def weekly_hours(self) -> float:
        """The paid hours, breaks included."""
        return float(weekly_mask(self.windows).sum() / 60)

    @property
    def break_hours(self) -> float:
        """In a week."""
        return len(self.windows) * sum(pause.minutes for pause in self.breaks) / 60

    def at_desk(self) -> Floats:
        """The share of its workers at the desk by minute of the week, if breaks start evenly."""
        shares = weekly_mask(self.windows).astype(np.float64)
        for pause in self.breaks:
            starts = pause.latest - pause.earliest + 1
            away = np.convolve(np.ones(starts) / starts, np.ones(pause.minutes))
            for window in self.windows:
                shares[(window.start_minute + pause.earliest + np.arange(len(away))) % WEEK_MINUTES] -= away
        return shares.clip(min=0)


@dataclass(frozen=True)
class Calendar:
    """Business hours. An SLA's clock runs only inside the windows, and not on a holiday."""

    name: str
    windows: tuple[Window, ...]
    timezone: str = "UTC"
    holidays: frozenset[date] = frozenset()


@dataclass(frozen=True)
class Sla:
    """A promise that a share of the requests is on time. Without a customer, each customer gets it."""

    priority: str
    target: float
    within_minutes: float
    customer: str | None = None
    measure: SlaKind = "resolution"
    clock: Calendar | None = None
    pause_on_hold: bool = False  # recorded holds do not count toward a resolution
    team: str = ""  # at a merged desk, where one team's requests are no evidence about another's
    min_day: Floor = None
    min_hour: Floor = None
    queue: str | None = None  # without one, it is judged on all the queues that have no SLA of their own

    @property
    def is_live(self) -> bool:
        return self.within_minutes <= _LIVE_MINUTES

    @property
    def floors(self) -> tuple[float, ...]:
        """The least share on time of an open day, and of an open hour. Zero where there is none."""
        return tuple(
            self.is_live * max(round(self.target - slack, 9), 0) if floor == "usual" else floor or 0
            for floor, slack in zip((self.min_day, self.min_hour), _USUAL_SLACK, strict=True)
        )


@dataclass(frozen=True)
class Limit:
    """Bounds on the workers of one cell."""

    shift: str
    skill: str
    least: int = 0
    most: int = MAX_WORKERS


@dataclass(frozen=True)
class ServiceSystem:
    name: str
    priorities: tuple[str, ...]  # most urgent first
    skills: tuple[str, ...]  # on a ladder, the lowest first
    skill_costs: tuple[float, ...]  # the wage for a 40-hour week
    shifts: tuple[Shift, ...]
    slas: tuple[Sla, ...]
    timezone: str = "UTC"
    internal_customers: tuple[str, ...] = ()
    policy: Policy = "prio-pull"
    preempt: tuple[str, ...] = ()
    swing_threshold: int = 0
    max_occupancy: float = 0.85
    monthly_confidence: float | None = None
    shrinkage: float = 0.0
    limits: tuple[Limit, ...] = ()
    min_on_duty: int = 0  # at every minute that some shift covers
    max_workers: int = MAX_WORKERS  # over all cells
    contract_hours: float = FULL_TIME_HOURS  # one person's working week
    max_abandoned: float | None = None  # as a share of the requests
    behaviour: Behaviour = field(default_factory=Behaviour)
    currency: str | None = None  # of the costs
    open: tuple[Window, ...] = ()  # somebody is on duty in these hours, wherever a shift covers them
    open_is_assumed: bool = False  # they are the hours that are served today, and nobody stated them
    # The queues of each skill. Without them, the skills are a ladder.
    takes: tuple[tuple[str, ...], ...] = ()
    helps: tuple[tuple[str, ...], ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.shifts), len(self.skills)

    @property
    def stated_shifts(self) -> tuple[Shift, ...]:
        """As the configuration has them: the days of a shift with `by_day` are one shift again."""
        whole: dict[str, Shift] = {}
        for shift in self.shifts:
            name = shift.stated_name
            first = whole.get(name) or replace(shift, name=name, windows=(), day=None)
            whole[name] = replace(first, windows=first.windows + shift.windows)
        return tuple(whole.values())

    @property
    def shift_hours(self) -> Floats:
        """The hours that each shift works in a week."""
        return np.array([shift.weekly_hours for shift in self.shifts])

    @property
    def desk_hours(self) -> Floats:
        """The same, less its breaks."""
        return np.array([shift.weekly_hours - shift.break_hours for shift in self.shifts])

    @property
    def routing(self) -> Routing:
        return routing_of(self.skills, self.takes, self.helps)

    @property
    def queues(self) -> tuple[str, ...]:
        """On a ladder they are its skills."""
        return self.routing.queues

    @property
    def classes(self) -> tuple[tuple[str, ...], ...]:
        """Two systems can swap demands and staffings only if these are the same."""
        return self.priorities, self.queues, self.skills

    def able_workers(self, by_skill: NDArray[Any]) -> NDArray[Any]:
        """The workers who can stand in for each skill, from the workers of each on the last axis."""
        return summed(self.routing.stands_in, by_skill)

    def workers_by_skill(self, able: Floats | Ints) -> Ints:
        """The inverse of `able_workers`. It rounds first, so that the skills' rounding errors cancel."""
        return np.rint(np.rint(able) @ np.linalg.inv(self.routing.stands_in).T).astype(np.int64)

    def cell_costs(self) -> Floats:
        """What one worker costs a week, in each cell."""
        shifts = [shift.cost * shift.weekly_hours / FULL_TIME_HOURS for shift in self.shifts]
        return np.outer(shifts, self.skill_costs).astype(np.float64)

    def cost(self, staffing: Staffing) -> float:
        return float((self.cell_costs() * staffing).sum())

    def paid_hours(self, staffing: Staffing) -> float:
        return float(staffing.sum(axis=1) @ self.shift_hours)

    def held_on(self) -> Ints:
        """Whether a place on each shift takes a person, by day and shift. Weekly places do so on all days.

        It has a single row unless some shift has a headcount for each day.
        """
        days = DAYS if any(shift.day for shift in self.shifts) else DAYS[:1]
        return np.array([[shift.day in (None, day) for shift in self.shifts] for day in days], np.int64)

    def places(self, staffing: Staffing) -> int:
        """The places on the roster. Of those that go by day, the day with the most counts."""
        return int((self.held_on() @ staffing.sum(axis=1)).max())

    def bounds(self) -> tuple[Staffing, Staffing]:
        """The least and the most workers of each cell. Where limits overlap, all of them apply."""
        least = np.zeros(self.shape, dtype=np.int64)
        most = np.full(self.shape, self.max_workers, dtype=np.int64)
        shifts = [shift.name for shift in self.shifts]
        for limit in self.limits:
            cell = shifts.index(limit.shift), self.skills.index(limit.skill)
            least[cell] = max(least[cell], limit.least)
            most[cell] = min(most[cell], limit.most)
        return least, most

    def without_caps(self) -> "ServiceSystem":
        """The same system, with no upper limit on its workers."""
        limits = tuple(replace(limit, most=MAX_WORKERS) for limit in self.limits)
        return replace(self, limits=limits, max_workers=MAX_WORKERS)

    def duty(self) -> Bools:
        """Whether each shift is on duty, by shift and minute of the week."""
        return np.array([weekly_mask(shift.windows) for shift in self.shifts])

    def staffed_minutes(self, staffing: Staffing) -> Bools:
        """Whether anybody is on duty, by minute of the week."""
        return np.asarray(self.duty()[staffing.any(axis=1)].any(axis=0))

    def unstaffed_open_minutes(self, staffing: Staffing) -> Bools:
        """The minutes of the week that must have somebody on duty, and have nobody."""
        return weekly_mask(self.open) & ~self.staffed_minutes(staffing)

    def shifts_to_open(self, staffing: Staffing, other: Staffing) -> list[int]:
        """The shifts of the other staffing that would fill this one's empty open minutes, the best first."""
        duty = self.duty() & other.any(axis=1, keepdims=True)
        unstaffed = self.unstaffed_open_minutes(staffing)
        shifts = []
        while (gains := (duty & unstaffed).sum(axis=1)).any():
            shifts.append(int(gains.argmax()))
            unstaffed &= ~duty[shifts[-1]]
        return shifts

    def hourly_duty(self) -> Floats:
        """The share of each hour of the week that each shift works."""
        shares: Floats = self.duty().reshape(-1, WEEK_HOURS, 60).mean(axis=2)
        return shares

    def full_time_equivalents(self, staffing: Staffing) -> float:
        """The hours to pay for, absence included, in contracts. It is not rounded to whole people."""
        return self.paid_hours(staffing) / (1 - self.shrinkage) / self.contract_hours

    def heads(self, staffing: Staffing) -> Floats:
        """By skill: a person for each place, and more by the hour if it is longer than a contract.

        The places that go by day take as many as their busiest day has, or as their hours need.
        """
        contracts = self.shift_hours / self.contract_hours
        is_daily = np.array([shift.day is not None for shift in self.shifts])
        daily = staffing * is_daily[:, None]
        weekly = np.maximum(contracts, 1.0) @ (staffing - daily)
        return np.asarray(weekly + np.maximum((self.held_on() @ daily).max(axis=0), contracts @ daily))

    def people_to_employ(self, staffing: Staffing) -> tuple[int, ...]:
        """Per skill, enough people to keep the staffing on duty through leave, sickness and training.

        Nobody is given two weekly places, since it is not known who would work which shifts together.
        """
        needed = self.heads(staffing) / (1 - self.shrinkage)
        # Rounded first, or floating point would turn 21 / 0.7 into 31 people.
        return tuple(math.ceil(round(people, 9)) for people in needed)

    def sla_for(self, customer: str, priority: str, queue: str, measure: SlaKind) -> Sla | None:
        """The customer's own SLA before everybody's, and then the queue's own. Internal work has none."""
        if customer in self.internal_customers:
            return None
        alike = (sla for sla in self.slas if (sla.priority, sla.measure) == (priority, measure))
        made = {(sla.customer, sla.queue): sla for sla in alike}
        return next(filter(None, map(made.get, itertools.product((customer, None), (queue, None)))), None)
