"""Draws each request's patience, its waiting outside the desk, and the lot that picks its owner."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.compiling import compiled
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
        factors = behaviour.patience_factors or (1,) * len(sla_table.system.queues)
        by_queue = [
            replace(behaviour.patience, mean_minutes=one * behaviour.patience.mean_minutes) for one in factors
        ]
        give_up_ms = requests["arrival_ms"] + _drawn_ms(rng, by_queue, requests["complexity"])
        if sla_table.internal.any():
            give_up_ms[sla_table.internal[requests["customer"]]] = NEVER
        traces = replace(traces, give_up_ms=give_up_ms)
    if behaviour.waits_outside:
        outside_ms = _drawn_ms(rng, behaviour.outside_wait, requests["priority"])
        if behaviour.hold:
            held_ms = _drawn_ms(rng, behaviour.hold, requests["priority"])
            outside_ms += (
                held_ms * ~sla_table.pauses[class_of(requests)] if sla_table.pauses.any() else held_ms
            )
        traces = replace(traces, outside_ms=outside_ms)
    if behaviour.owned:
        traces = replace(traces, lots=rng.random(len(requests)))
    return traces


def _drawn_ms(rng: np.random.Generator, delays: Sequence[Delay], kinds: NDArray[np.uint8]) -> Ints:
    """Each request has the delay of its kind, or none."""
    if not delays:
        return np.zeros(len(kinds), np.int64)
    if kinds.max(initial=0) >= len(delays):  # compiled code checks no index
        raise ValueError(f"{len(delays)} delays are too few for this desk's priorities or queues")
    table = np.array([(one.share, one.scale_minutes * MINUTE_MS, one.shape) for one in delays])
    return _weibulls(rng.random(len(kinds)), np.ascontiguousarray(kinds), table)


@compiled
def _weibulls(uniforms: Floats, kinds: NDArray[np.uint8], table: Floats) -> Ints:
    lengths = np.zeros(len(kinds), np.int64)
    for row, kind in enumerate(kinds):
        share, scale, shape = table[kind, 0], table[kind, 1], table[kind, 2]
        if 1 - uniforms[row] < share:
            exponential = -math.log((1 - uniforms[row]) / share)
            lengths[row] = min(
                scale * (exponential if shape == 1 else exponential ** (1 / shape)), NEVER // 4
            )
    return lengths
