"""Finds what no staffing can meet, by simulating with all the staff that the limits allow.

Left in, such a target would drive the search to hire without end. It is eased to just short of what can be
reached.
"""

import math

import numpy as np

from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.system import Bools, Floats, Staffing
from sasoc_engine.search.causes import why_out_of_reach
from sasoc_engine.search.params import RACE
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.programme import can_be_kept
from sasoc_engine.search.race import race_traces
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.measure_kinds import UNLIMITED
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.stats import ReplicationStats

_EASE = 0.01
_LUCK = 3  # standard errors
_LOOKS = (8, 32, 64, 128, 256, 512)
_MOST_SIMULATED = 60_000
_OWNERS_BUSY = 0.05  # the chance that a request finds its owner at work, where there are plenty


class _Ceiling:
    """Finds what a staffing does, and which constraints it cannot be shown to meet."""

    def __init__(self, simulator: Simulator, sample: Replications, looks: tuple[int, ...]) -> None:
        self._simulator, self._sample, self._looks = simulator, sample, looks
        # A figure out of reach becomes a target itself, so its error must be small beside its easing.
        measures = simulator.measures
        self._widths = np.full(measures.count, _EASE)
        self._widths[measures.late_in_period] = np.inf
        if simulator.system.behaviour.waits_outside:
            # These targets are eased by far more, which dwarfs what the last looks would gain.
            self._widths[measures.late] = np.maximum(_EASE, (1 - simulator.sla_table.targets) * 3 / 4)
            self._looks = self._looks[:4]

    def of(self, staffing: Staffing) -> tuple[ReplicationStats, Bools]:
        measures = self._simulator.measures
        stats = self._sample.until(self._is_enough, staffing, self._looks)
        # An SLA on the very edge would take every worker there is. Backlog growth is only noisy around zero.
        low, high = measures.bounds(stats)
        high[measures.growth] = low[measures.growth]
        return stats, self._simulator.constraints.margins(high) > 0

    def _is_enough(self, stats: ReplicationStats) -> bool:
        constraints = self._simulator.constraints
        low, high = self._simulator.measures.bounds(stats, z=3)
        is_open = (constraints.margins(low) <= 0) & (constraints.allowed > 0) | (high - low > self._widths)
        return not (is_open & (constraints.margins(high) > 0)).any()


def build_problem(simulator: Simulator, settings: SearchSettings, *, is_rough: bool = False) -> Problem:
    """A rough problem's ceiling shares the race's traces, and so their luck."""
    measures = simulator.measures
    constraints = simulator.constraints
    limits = StaffingLimits(simulator.system)
    shared = race_traces(simulator, settings.seed) if is_rough and simulator.brief_is_level else None
    sample = shared or Replications(simulator, settings.seed, Stream.CEILING, span=simulator.shortest_level)
    reach = _Ceiling(simulator, sample, (_LOOKS[0], RACE.rough_blocks) if shared else _LOOKS)
    plenty = np.maximum(limits.least, _plenty(simulator))
    limits.most = np.minimum(limits.most, plenty)
    ceiling, beyond = _best_reach(simulator, reach, limits)

    _, high = measures.bounds(ceiling)
    allowed = np.where(beyond, high + _EASE, constraints.allowed)
    # One hour held to its ceiling would set the size of a whole shift, so a floor out of reach is lifted.
    allowed[measures.late_in_period][beyond[measures.late_in_period]] = UNLIMITED
    if simulator.system.behaviour.waits_outside:
        late = measures.late
        eased = _eased_for_waiting(simulator, ceiling, beyond[late])
        beyond[late] |= eased > allowed[late]
        allowed[late] = np.maximum(allowed[late], eased)
    # A shift that is too busy even at its limit gets its limit, if that leaves workers for the other rules.
    full = beyond[measures.occupancy]
    allowed[measures.occupancy][full] = 1
    least = limits.least
    limits.least = np.where(full[:, None], limits.most, least)
    if full.any() and not can_be_kept(simulator.system, limits):
        limits.least = least

    limited = beyond.any() and (limits.most < plenty).any()
    regardless = reach.of(plenty)[1] if limited else beyond
    out_of_reach = {
        column: why_out_of_reach(simulator, column, ceiling.shares, is_limited=not regardless[column])
        for column in np.flatnonzero(beyond).tolist()
    }
    return Problem(
        simulator,
        settings,
        limits,
        constraints.allowing(allowed),
        out_of_reach,
        is_rough=is_rough,
        sample=shared,
    )


def _eased_for_waiting(simulator: Simulator, ceiling: ReplicationStats, is_beyond: Bools) -> Floats:
    """The late share to allow for each SLA.

    More staff cannot shorten waiting on others, so the target is eased by that delay and its sampling error.
    Where that waiting puts a target out of reach, the desk itself may make as many late as the SLA allows.
    """
    late = simulator.measures.late
    race_errors = ceiling.errors_of(RACE.heats[-1] * simulator.block)[late]
    own_part = np.where(is_beyond, 1 - simulator.sla_table.targets, 0)
    return np.asarray(ceiling.shares[late] + np.maximum(own_part, _LUCK * race_errors))


def _plenty(simulator: Simulator) -> int:
    """Workers enough for the busiest hour of a bad week, and for all that piles up while the desk is shut."""
    system, demand = simulator.system, simulator.demand
    shut = 1 - system.duty().any(axis=0).reshape(-1, 60).mean(axis=1)
    piled = most_piled = 0.0
    for rate, share in zip(np.tile(demand.rates.sum(axis=(0, 1)), 2), np.tile(shut, 2), strict=True):
        piled = piled + rate * share if share else 0
        most_piled = max(most_piled, piled)
    busy_factor = 1 + 4 * math.hypot(demand.week_cv, demand.day_spread, demand.hour_cv)
    overhead = demand.rates.sum(axis=(0, 1)) * system.behaviour.overhead_minutes / 60
    load = demand.load().sum(axis=(0, 1))
    away = (load + overhead) * (1 / system.behaviour.time_on_queue - 1)
    busiest = (load / system.max_occupancy + overhead + away).max()
    at_once = (busiest + most_piled) * busy_factor
    workers = max(math.ceil(at_once + 4 * math.sqrt(at_once)) + 3, system.min_on_duty)
    if system.behaviour.owned:  # an idle colleague is of no help, so queues shrink only slowly
        workers = max(workers, math.ceil(busiest / _OWNERS_BUSY))
    return min(workers, _MOST_SIMULATED // math.prod(system.shape) // len(system.behaviour.concurrency))


def _best_reach(
    simulator: Simulator, reach: _Ceiling, limits: StaffingLimits
) -> tuple[ReplicationStats, Bools]:
    """In two cases fewer workers do better. If one applies, the rules are narrowed to it."""
    ceiling, beyond = reach.of(limits.most)
    # An empty shift is never too busy; and a queue with nobody of its own is open whatever the threshold.
    closed = np.where(beyond[simulator.measures.occupancy, None], limits.least, limits.most)
    top_only = np.c_[limits.least[:, :-1], limits.most[:, -1]]
    is_swinging = simulator.system.swing_threshold and simulator.system.routing.is_ladder
    for fewer in (closed, top_only) if is_swinging else (closed,):
        if beyond.any() and (limits.missing(fewer)[:-1] <= 0).all():
            other, still_beyond = reach.of(fewer)
            if not still_beyond.any():
                limits.most = fewer
                return other, still_beyond
    return ceiling, beyond
