"""Why a constraint is out of reach."""

import numpy as np

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import Floats
from sasoc_engine.simulation.replications import Simulator

_NOTABLE = 0.005  # as a share of an SLA's requests
_DETECTABLE = 0.001


def why_out_of_reach(simulator: Simulator, column: int, shares: Floats, is_limited: bool) -> Finding:
    """`shares` are those of the most staff allowed, and `is_limited` says that more staff would do."""
    best = simulator.constraints.standing(column, shares[column]).value
    if is_limited:
        return found("limits_too_low", value=best)
    if simulator.measures.kind_of(column).name != "sla":
        return found("beyond_any_staffing", value=best)

    table = simulator.sla_table
    place = column % len(table.targets)
    sla = table.customer_slas[place].sla
    _, priority, _ = table.places[place]
    share = shares[place]
    too_long = waiting = 0.0
    if sla.measure == "resolution":
        in_time = simulator.demand.effort.share_within(sla.within_minutes)[priority]
        too_long = 1 - float(np.average(in_time, weights=simulator.measures.rates[place]))
        waiting = simulator.system.behaviour.share_waiting_over(
            priority, sla.within_minutes, sla.pause_on_hold
        )

    # A clock that stops lets some of those waits end in time.
    if (waiting := min(waiting, share)) > _NOTABLE:
        return found("waits_past_deadline", value=best, share=waiting, is_near=share < 1 - sla.target)
    if share > too_long + _NOTABLE and not simulator.system.duty().any(axis=0).all():
        return found("deadlines_outside_shifts", value=best, too_long=too_long * (too_long > _NOTABLE))
    if too_long > _DETECTABLE:
        return found("work_past_deadline", value=best, too_long=too_long)
    return found("too_few_to_show", value=best)
