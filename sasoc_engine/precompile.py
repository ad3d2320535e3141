"""Compiles the simulator before it is needed, in two parts that two processes can share."""

from datetime import date

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.request import REQUEST, Traces
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, ServiceSystem, Shift, Sla, Window
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.intervals.week import IntervalCounter
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with
from sasoc_engine.simulation.sla_table import SlaTable

# The smallest desk there is. Compiled code depends on types alone, and every desk has the same.
_SYSTEM = ServiceSystem(
    name="desk",
    priorities=("P1",),
    skills=("agent",),
    skill_costs=(1.0,),
    shifts=(Shift("always", (Window(0, WEEK_MINUTES),)),),
    slas=(Sla("P1", 0.5, 60, min_day=0.4),),
)
_DEMAND = DemandModel(
    week_start=date(2001, 1, 1),
    customers=("customer",),
    rates=np.full((1, 1, WEEK_HOURS), 0.05),
    mix=np.ones((1, 1, 1)),
    effort=Effort(mu=np.zeros((1, 1)), sigma=np.ones((1, 1)), cap_minutes=np.full((1, 1), np.inf)),
)
_STAFFING = np.ones((1, 1), np.int64)


def compile_kernel() -> None:
    one_request = np.zeros(1, REQUEST)
    one_request["effort_ms"] = 1
    traces = Traces(one_request, bounds=np.arange(2), measure_from_ms=np.zeros(1, np.int64))
    Engines(SlaTable(_SYSTEM, _DEMAND)).run(traces, _STAFFING)


def compile_all_but_kernel() -> None:
    simulator = Simulator(_SYSTEM, _DEMAND)
    score_with(
        simulator, _STAFFING, seed=0, replications=2, engine="simpy", observe=IntervalCounter(simulator).add
    )
