"""Draws each request's patience, its waiting outside the desk, and the lot that picks its owner."""

from dataclasses import replace

import numpy as np

from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.request import MINUTE_MS, NEVER, Traces
from sasoc_engine.model.system import Floats, Ints
from sasoc_engine.simulation.sla_table import SlaTable, class_of


def draw_delays(
    rng: np.random.Generator, traces: Traces, sla_table: SlaTable, behaviour: Behaviour
) -> Traces:
    """The traces with their delays. For a desk without any, no random number is drawn."""
    requests = traces.requests
    if behaviour.patience:
        patience = behaviour.patience.draw(rng, len(requests))
        if behaviour.patience_factors:
            patience *= np.take(behaviour.patience_factors, requests["complexity"])
        give_up_ms = requests["arrival_ms"] + _in_ms(patience)
        if sla_table.internal.any():
            give_up_ms[sla_table.internal[requests["customer"]]] = NEVER
        traces = replace(traces, give_up_ms=give_up_ms)
    if behaviour.waits_outside:
        priority = requests["priority"].astype(np.int64)
        minutes = _by_priority(rng, behaviour.outside_wait, priority)
        if behaviour.hold:
            paused = sla_table.pauses[class_of(requests)]
            minutes += _by_priority(rng, behaviour.hold, priority) * ~paused
        traces = replace(traces, outside_ms=_in_ms(minutes))
    if behaviour.owned:
        traces = replace(traces, lots=rng.random(len(requests)))
    return traces


def _by_priority(rng: np.random.Generator, delays: tuple[Delay, ...], priority: Ints) -> Floats:
    if len(set(delays)) == 1:
        return delays[0].draw(rng, len(priority))
    minutes = np.zeros(len(priority))
    for level, delay in enumerate(delays):
        rows = np.flatnonzero(priority == level)
        minutes[rows] = delay.draw(rng, len(rows))
    return minutes


def _in_ms(minutes: Floats) -> Ints:
    return np.minimum(minutes * MINUTE_MS, NEVER // 2).astype(np.int64)
