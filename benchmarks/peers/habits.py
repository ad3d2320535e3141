"""Ticket desks with habits, simulated by Ciw with nothing of the engine, and staffed anew each week.

Times are minutes after a Monday. Ciw draws from one global stream, so only one desk may run at a time.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

import ciw
import numpy as np
import pandas as pd

from benchmarks.true_desks import CLOSES, DAY, OPENS, WEEK, TrueDesk

TICKETS = TrueDesk(people=0, weekly_requests=600, effort=40)
OFFICE_DAY = CLOSES - OPENS

_OUTSIDE, _FIRST_QUEUE = 2, 3  # Ciw's nodes; the first takes tickets in
_DUTY_MINUTES = 60
_REPLY_MINUTES = 45
_REOPENING_MINUTES = DAY
_OVERDUE_MINUTES = DAY
_LONG_QUEUE = 3  # tickets waiting for each person


@dataclass(frozen=True)
class Habit:
    """How a desk departs from one queue in order of arrival."""

    other_duties: float = 0  # the share of the day that they take, ahead of waiting tickets
    borrowing: bool = False  # other duties are dropped while more tickets wait than there are people
    days_away: float = 0  # the share of each person's days that go wholly to other work, at random
    owned: bool = False  # a ticket is given to anyone at random; people who leave finish their own
    replies: float = 0  # the share of tickets that wait for a reply halfway, and then queue again
    reopened: float = 0  # the share that are done a second time; the log keeps the first resolution
    easy_first: bool = False  # apart from tickets that have waited for a day
    slowing: float = 0  # work takes this much longer when no ticket is waiting
    tiring: float = 0  # work takes up to this much longer as the queue grows
    closing_every: float = 0  # minutes between the moments at which finished tickets are marked resolved


def office_minutes(minute: np.ndarray) -> np.ndarray:
    """The office's minutes from the first Monday up to each moment."""
    weeks, into_week = np.divmod(minute, WEEK)
    days, into_day = np.divmod(into_week, DAY)
    today = np.clip(into_day - OPENS, 0, OFFICE_DAY) * (days < 5)
    return (5 * weeks + np.minimum(days, 5)) * OFFICE_DAY + today


def draw_effort(rng: random.Random) -> float:
    return TICKETS.effort * rng.lognormvariate(-(TICKETS.sigma**2) / 2, TICKETS.sigma)


class _Drawn(ciw.dists.Distribution):
    """Ciw copies its distributions. A plain function survives that, and still sees the desk."""

    def __init__(self, draw: Callable[[float, ciw.Individual], float]) -> None:
        self._draw = lambda now, ticket: draw(now, ticket)

    def sample(self, t: float | None = None, ind: ciw.Individual | None = None) -> float:
        return float(self._draw(t or 0.0, ind))


class CiwDesk:
    """A desk that can run for so many weeks, with at most so many people where tickets are owned."""

    def __init__(self, habit: Habit, weeks: int, most_people: int, seed: int) -> None:
        self._habit = habit
        self._rng = random.Random(seed)
        self._opened = TICKETS.arrivals(weeks, np.random.default_rng(seed))
        self._tickets: list[ciw.Individual] = []
        self._people: list[int] = []  # in each week so far
        self._at_desk: list[list[int]] = []  # who is, on each day so far
        self._queues = most_people if habit.owned else 1
        ciw.seed(seed)
        self._simulation = ciw.Simulation(self._network())

    def work_week(self, people: int) -> None:
        self._people.append(people)
        away = self._habit.days_away
        days = [[one for one in range(people) if not away or self._rng.random() >= away] for _ in range(7)]
        self._at_desk += days
        if not self._habit.owned:
            servers = [count for day in days[:5] for count in (0, len(day))]
            self._simulation.nodes[_FIRST_QUEUE].schedule.numbers_of_servers[:] = [*servers, 0]
        self._simulation.simulate_until_max_time(len(self._people) * WEEK)

    def log(self) -> pd.DataFrame:
        """A row for each ticket so far. Those still open have no resolution and no resolver."""
        rows = [self._resolution(ticket) for ticket in self._tickets]
        log = pd.DataFrame(rows, columns=["resolved", "agent"]).assign(opened=self._opened[: len(rows)])
        if every := self._habit.closing_every:
            log["resolved"] = OPENS + every * np.ceil((log["resolved"] - OPENS) / every)
        return log

    def _resolution(self, ticket: ciw.Individual) -> tuple[float, str | None]:
        visits = [r for r in ticket.data_records if r.record_type == "service" and r.node >= _FIRST_QUEUE]
        if len(visits) < ticket.visits_to_resolve:
            return math.nan, None
        last = visits[ticket.visits_to_resolve - 1]
        if self._habit.owned:
            return last.exit_date, f"Person {last.node - _FIRST_QUEUE}"
        # Ciw numbers each morning's servers on from those of the day before.
        at_desk = self._at_desk[int(last.exit_date // DAY)]
        return last.exit_date, f"Person {at_desk[last.server_id % len(at_desk)]}"

    def _network(self) -> ciw.network.Network:
        changes = [*(day * DAY + minute for day in range(5) for minute in (OPENS, CLOSES)), WEEK]
        rosters = [ciw.Schedule([*[0, 1] * 5, 0], changes, preemption="resume") for _ in range(self._queues)]
        openings = ciw.dists.Sequential([*np.diff(self._opened, prepend=0), math.inf])
        duties = _Drawn(self._until_next_duty) if self._habit.other_duties else None
        at_once = ciw.dists.Deterministic(0)
        outside = ciw.dists.Exponential(1 / (_REOPENING_MINUTES if self._habit.reopened else _REPLY_MINUTES))
        discipline = self._easy_first if self._habit.easy_first else ciw.disciplines.FIFO
        nodes = 2 + self._queues
        return ciw.create_network(
            arrival_distributions={
                "ticket": [openings, *[None] * (nodes - 1)],
                "duty": [duties, *[None] * (nodes - 1)],
            },
            service_distributions={
                "ticket": [at_once, outside, *[_Drawn(self._work)] * self._queues],
                "duty": [at_once, at_once, *[_Drawn(self._duty)] * self._queues],
            },
            routing={
                "ticket": ciw.routing.ProcessBased(lambda ticket, _: self._open(ticket)),
                "duty": ciw.routing.ProcessBased(lambda duty, _: [_FIRST_QUEUE]),
            },
            number_of_servers=[math.inf, math.inf, *rosters],
            priority_classes={"duty": 0, "ticket": 1},
            service_disciplines=[discipline] * nodes,
            server_priority_functions=[lambda server, ticket: random.random()] * nodes,
        )

    def _open(self, ticket: ciw.Individual) -> list[int]:
        """Give a new ticket its work, and return its route."""
        self._tickets.append(ticket)
        effort = draw_effort(self._rng)
        fate = self._rng.random()
        queue = _FIRST_QUEUE + int(self._rng.random() * min(self._people[-1], self._queues))
        needs_reply = fate < self._habit.replies
        ticket.visits_to_resolve = 2 if needs_reply else 1
        ticket.effort = effort / ticket.visits_to_resolve
        return [queue, _OUTSIDE, queue] if needs_reply or fate < self._habit.reopened else [queue]

    def _work(self, now: float, ticket: ciw.Individual) -> float:
        queue = self._simulation.nodes[ticket.node]
        waiting = max(0, queue.number_of_individuals - queue.c)
        slowing = 0 if waiting else self._habit.slowing
        tiring = self._habit.tiring * min(1, waiting / (_LONG_QUEUE * queue.c))
        return ticket.effort * (1 + slowing + tiring)

    def _duty(self, now: float, duty: ciw.Individual) -> float:
        queue = self._simulation.nodes[duty.node]
        return 0 if self._habit.borrowing and queue.number_of_individuals > 2 * queue.c else _DUTY_MINUTES

    def _until_next_duty(self, now: float, _: None) -> float:
        """Duties come at random in office hours, in proportion to the people."""
        if not self._people:
            return OPENS
        rate = self._habit.other_duties * self._people[-1] / _DUTY_MINUTES
        days, into_day = divmod(office_minutes(now) + random.expovariate(rate), OFFICE_DAY)
        return days // 5 * WEEK + days % 5 * DAY + OPENS + into_day - now

    @staticmethod
    def _easy_first(waiting: list[ciw.Individual], now: float) -> ciw.Individual:
        if now - waiting[0].arrival_date > _OVERDUE_MINUTES:
            return waiting[0]
        return min(waiting, key=lambda ticket: ticket.effort)
