"""The demo's "real" desk: who works each request and when, as an event loop of its own.

It shares no code with the simulators, so that checking them against its outcomes means something.
Times are minutes on the wall clock, from a Monday's midnight.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem, Staffing


@dataclass(order=True)
class Ticket:
    """Tickets sort in the order in which they are worked."""

    rank: int
    opened: float
    complexity: int = field(compare=False)
    urgent: bool = field(compare=False)  # it interrupts other work
    effort_left: float = field(compare=False)
    wrap_up: float = field(compare=False)  # the agent's time after the work, which no log records
    started: float = field(default=math.nan, compare=False)
    finished: float = field(default=math.nan, compare=False)
    agent: int | None = field(default=None, compare=False)  # who finished it


@dataclass
class _Agent:
    number: int
    shift: int
    skill: int
    ticket: Ticket | None = None
    busy_until: float = math.inf  # with the ticket, or with its wrap-up; infinite when idle


def work_through(tickets: list[Ticket], system: ServiceSystem, staffing: Staffing, end: float) -> None:
    """Fill in what becomes of the tickets before the end. They must be in the order of their opening."""
    desk = _Desk(staffing)
    duty = system.duty()
    changes = np.flatnonzero((duty != np.roll(duty, 1, axis=1)).any(axis=0)).tolist()
    events: list[tuple[float, Ticket | None]] = [(0, None)]
    events += [(week + minute, None) for week in range(0, int(end), WEEK_MINUTES) for minute in changes]
    events += [(ticket.opened, ticket) for ticket in tickets]
    for now, ticket in sorted(events, key=lambda event: event[0]):
        desk.work_until(now)
        if ticket:
            desk.receive(ticket, now)
        else:
            desk.change_shifts(duty[:, int(now) % WEEK_MINUTES].tolist(), now)
    desk.work_until(end)


class _Desk:
    def __init__(self, staffing: Staffing) -> None:
        shifts, skills = staffing.shape
        places = [
            (shift, skill)
            for skill in range(skills)  # the lowest skill is asked first
            for shift in range(shifts)
            for _ in range(staffing[shift, skill])
        ]
        self._agents = [_Agent(number, *place) for number, place in enumerate(places, start=1)]
        self._present: list[_Agent] = []
        self._queues: list[list[Ticket]] = [[] for _ in range(skills)]

    def work_until(self, until: float) -> None:
        while self._present:
            agent = min(self._present, key=lambda agent: agent.busy_until)
            now = agent.busy_until
            if now > until:
                return
            if ticket := agent.ticket:
                ticket.finished = now
                ticket.agent = agent.number
                agent.ticket = None
                agent.busy_until = now + ticket.wrap_up
            else:
                self._take_next(agent, now)

    def receive(self, ticket: Ticket, now: float) -> None:
        heapq.heappush(self._queues[ticket.complexity], ticket)
        able = [agent for agent in self._present if agent.skill >= ticket.complexity]
        if idle := [agent for agent in able if agent.busy_until == math.inf]:
            self._take_next(idle[0], now)
        elif ticket.urgent:
            in_hand = [(agent.ticket, agent) for agent in able if agent.ticket and not agent.ticket.urgent]
            if in_hand:
                _, agent = max(in_hand, key=lambda pair: pair[0])
                self._put_back(agent, now)
                self._take_next(agent, now)

    def change_shifts(self, on_duty: list[bool], now: float) -> None:
        for agent in self._present:
            if not on_duty[agent.shift]:
                self._put_back(agent, now)
        self._present = [agent for agent in self._agents if on_duty[agent.shift]]
        for agent in self._present:
            if agent.busy_until == math.inf:
                self._take_next(agent, now)

    def _take_next(self, agent: _Agent, now: float) -> None:
        waiting = [queue for queue in self._queues[: agent.skill + 1] if queue]
        if not waiting:
            agent.busy_until = math.inf
            return
        ticket = heapq.heappop(min(waiting, key=lambda queue: queue[0]))
        if math.isnan(ticket.started):
            ticket.started = now
        agent.ticket = ticket
        agent.busy_until = now + ticket.effort_left

    def _put_back(self, agent: _Agent, now: float) -> None:
        if ticket := agent.ticket:
            ticket.effort_left = agent.busy_until - now
            heapq.heappush(self._queues[ticket.complexity], ticket)
        agent.ticket = None
        agent.busy_until = math.inf
