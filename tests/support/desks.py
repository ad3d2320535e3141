"""Small systems, demands and traces, written out in a line or two."""

from dataclasses import replace
from datetime import date

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.request import MINUTE_MS, NEVER, REQUEST, Traces
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, ServiceSystem, Shift, Window
from sasoc_engine.simulation.engines import BUFFER, Engines
from sasoc_engine.simulation.sla_table import SlaTable

MONDAY = date(2026, 1, 5)
ALWAYS = Shift("always", (Window(0, WEEK_MINUTES),))


def daily(start_hour, hours, days=range(7)):
    return tuple(Window(round((24 * day + start_hour) * 60), round(hours * 60)) for day in days)


def desk(*slas, shifts=(ALWAYS,), priorities=("P1",), skills=("agent",), **settings):
    costs = settings.pop("skill_costs", tuple(1 + 0.5 * level for level in range(len(skills))))
    return ServiceSystem("desk", priorities, skills, costs, tuple(shifts), slas, **settings)


def with_table(system, takes, helps=None):
    """The same desk with numbered queues, from tables by queue and skill."""

    def names(table):
        return tuple(tuple(map(str, np.flatnonzero(column))) for column in np.transpose(table))

    return replace(system, takes=names(takes), helps=() if helps is None else names(helps))


def demand(system, rate=1.0, minutes=30.0, sigma=0.5, customers=("A",), mix=None, **busyness):
    """`rate` is hourly, for each customer and priority; an array broadcasts against those and the hour."""
    cells = len(system.priorities), len(system.queues)
    mu = np.broadcast_to(np.log(minutes) - sigma**2 / 2, cells).copy()
    return DemandModel(
        MONDAY,
        tuple(customers),
        np.broadcast_to(rate, (len(customers), cells[0], WEEK_HOURS)).astype(float),
        np.broadcast_to(1 / cells[1] if mix is None else mix, (len(customers), *cells)).astype(float),
        Effort(mu, np.full(cells, sigma), np.full(cells, np.inf)),
        **busyness,
    )


def trace(arrival, effort, priority=0, complexity=0, customer=0, measured=WEEK_MINUTES):
    """One replication, measured from its start. Times are in minutes."""
    requests = np.zeros(len(arrival), REQUEST)
    requests["arrival_ms"] = np.rint(np.multiply(arrival, MINUTE_MS))
    requests["effort_ms"] = np.rint(np.multiply(effort, MINUTE_MS)).clip(min=1)
    requests["priority"], requests["complexity"], requests["customer"] = priority, complexity, customer
    return Traces(requests, np.array([0, len(requests)]), np.zeros(1, np.int64), int(measured * MINUTE_MS))


def run(system, staffing, traces, engine="compiled", customers=("A",), buffer=BUFFER):
    """Starts and finishes in minutes, infinite for never."""
    sla_table = SlaTable(system, demand(system, customers=customers))
    times = Engines(sla_table, buffer).run(sla_table.apply(traces), np.array(staffing), engine)
    return tuple(np.where(ms == NEVER, np.inf, ms / MINUTE_MS) for ms in times[:2])
