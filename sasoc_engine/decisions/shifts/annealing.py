"""Simulated annealing over patterns: sets of shifts, each with its headcount.

They are judged by the approximation that `approximation.py` explains. Its arithmetic is here too, as a
compiled function may call none in another file.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.decisions.shifts.tables import Candidates, Estimate, Pattern, Queues, Tables
from sasoc_engine.model.system import Floats, Singles

# The normal tail as a table, which is several times quicker than the function.
_WIDEST_Z = 8
_STEPS_PER_Z = 128
_TAIL = ndtr(-np.linspace(-_WIDEST_Z, _WIDEST_Z, 2 * _WIDEST_Z * _STEPS_PER_Z + 1))
_NO_WORK = 1e-6  # hours


class AnnealingParams(NamedTuple):
    """The cooling, and the weight of each violation. It is a tuple, because compiled code reads it."""

    stages: int = 24  # of one whole cooling
    penalties: tuple[float, float] = (0.025, 0.6)  # at the first stage and the last, as a share of the cost
    temperatures: tuple[float, float] = (0.006, 0.0006)  # likewise
    small_desk: int = 10  # with fewer workers, each is so much of the cost that both scales must grow
    # These weights are relative to an SLA's lateness, which counts by the root of its ratio to its limit.
    occupancy_weight: float = 6.0
    overload_weight: float = 20.0
    uncovered_hour_weight: float = 0.3
    floor_hour_weight: float = 0.3  # for an hour whose share on time lacks all of its floor


ANNEALING = AnnealingParams()


def estimate(tables: Tables, pattern: Pattern) -> Estimate:
    queues, _, _ = tables
    slas, levels, windows, slots = queues.work_ahead.shape
    found = Estimate(
        late=np.zeros(slas),
        occupancy=np.zeros(len(pattern.shifts)),
        load=np.zeros(levels),
        able=np.zeros((levels, slots), np.float32),
        paid=np.zeros(3 * slots + 1),
        before=np.zeros((windows, slots), np.float32),
        by_deadline=np.zeros(slots, np.float32),
        z=np.zeros(slots, np.float32),
        on_time=np.zeros((slas, slots)),
        backlog=np.zeros(levels),
        idle=np.zeros((levels, slots)),
    )
    _violation(tables, pattern, found, math.inf)
    return found


def anneal(
    tables: Tables, start: Pattern, steps: int, rng: np.random.Generator, reheat: float = 1.0
) -> tuple[Pattern, float]:
    """The best pattern met, and its cost with penalties. `reheat` is the share of the cooling to run."""
    _, candidates, _ = tables
    scratch = estimate(tables, start)
    pattern = _copy(start)
    best = _copy(start)
    temperatures = np.geomspace(*ANNEALING.temperatures, ANNEALING.stages)
    penalties = np.geomspace(*ANNEALING.penalties, ANNEALING.stages)
    first = ANNEALING.stages - math.ceil(reheat * ANNEALING.stages)
    merit = math.inf
    for temperature, penalty in zip(temperatures[first:], penalties[first:], strict=True):
        workers = max(int(pattern.workers.sum()), 1)
        cost = max(float((candidates.costs[pattern.shifts] * pattern.workers).sum()), candidates.costs.min())
        scale = cost * (1 + ANNEALING.small_desk / workers)
        draws = rng.random((steps // ANNEALING.stages, 13))
        heat = np.array([temperature, penalty, ANNEALING.penalties[1]]) * scale
        merit = _walk(tables, pattern, _copy(pattern), best, scratch, draws, heat)
    return best, merit


def _copy(pattern: Pattern) -> Pattern:
    return Pattern(pattern.shifts.copy(), pattern.workers.copy())


@inlined
def _count_able(queues: Queues, presence: Singles, pattern: Pattern, able: Singles) -> None:
    """`presence` is the share of each slot for which a candidate's workers count."""
    able[:] = 0
    for row in range(len(pattern.shifts)):
        shares = presence[pattern.shifts[row]]
        for level in range(len(able)):
            workers = np.float32(0)
            for skill in range(len(able)):
                workers += np.float32(pattern.workers[row, skill] * queues.can_take[level, skill])
            for slot in range(len(shares)):
                able[level, slot] += workers * shares[slot]


@inlined
def _paid_until(paid: Floats, time: float) -> float:
    slot = np.uint32(time)
    return paid[slot] + (time - slot) * (paid[slot + 1] - paid[slot])  # type: ignore[no-any-return]


@inlined
def _add_lateness(queues: Queues, safety: Floats, level: int, found: Estimate) -> None:
    """Add the requests of this complexity that are late, for want of workers at this level or a lower one."""
    windows, slots = queues.window_starts.shape
    paid, z = found.paid, found.z
    for slot in range(slots):
        paid[slot + 1] = paid[slot] + found.able[level, slot] * queues.slot_hours
    for slot in range(slots + 1, len(paid)):
        paid[slot] = paid[slot - slots] + paid[slots]
    for window in range(windows):
        for slot in queues.judged_slots:
            found.before[window, slot] = _paid_until(paid, queues.window_starts[window, slot])

    for sla in range(len(safety)):
        for slot in queues.judged_slots:
            due = queues.start_by[sla, slot]
            on_duty = (paid[np.uint32(due) + 1] - paid[np.uint32(due)]) / queues.slot_hours
            # Work in hand need not be finished for a worker to come free; with nobody there, none does.
            in_hand = queues.effort_hours * (math.sqrt(on_duty) - 0.5)
            found.by_deadline[slot] = _paid_until(paid, due) + in_hand
        z[:] = _WIDEST_Z
        for window in range(windows):
            ahead, precision = queues.work_ahead[sla, level, window], queues.precision[sla, level, window]
            for slot in range(slots):
                spare = found.by_deadline[slot] - found.before[window, slot] - ahead[slot]
                z[slot] = min(z[slot], spare * precision[slot])
        late = 0.0
        for slot in queues.judged_slots:
            place = min(max(z[slot] + safety[sla], -_WIDEST_Z), _WIDEST_Z) + _WIDEST_Z
            found.on_time[sla, slot] *= 1 - _TAIL[np.uint32(place * _STEPS_PER_Z)]
            late += queues.weights[sla, level, slot] * (1 - found.on_time[sla, slot])
        found.late[sla] += late


@inlined
def _set_occupancy(queues: Queues, candidates: Candidates, pattern: Pattern, found: Estimate) -> None:
    """A fluid queue for each complexity, run for two weeks. The hardest work is shared out first."""
    levels, slots = found.able.shape
    backlog, idle = found.backlog, found.idle
    backlog[:] = 0
    for step in range(2 * slots):
        slot = step - slots * (step >= slots)
        if step == slots and backlog.sum() < _NO_WORK:  # the second week would be like the first
            break
        free = 1e-6  # workers who can do this level's work, and have no harder work
        for level in range(levels - 1, -1, -1):
            free += found.able[level, slot] - (found.able[level + 1, slot] if level + 1 < levels else 0)
            waiting = backlog[level] + queues.load[level, slot]
            if waiting < _NO_WORK:
                idle[level, slot] = 1
                continue
            # The more work is in, the more of the workers have some of it in hand.
            in_hand = waiting / math.sqrt(waiting**2 + (free * queues.effort_hours) ** 2)
            busy = min(in_hand, waiting / (free * queues.slot_hours))
            backlog[level] = waiting - busy * free * queues.slot_hours
            idle[level, slot] = 1 - busy
            free = free * (1 - busy) + 1e-6
    for level in range(1, levels):
        for slot in range(slots):
            idle[level, slot] *= idle[level - 1, slot]

    for row, shift in enumerate(pattern.shifts):
        idle_slots = paid_slots = 0.0
        for slot in range(slots):
            if not candidates.at_desk[shift, slot]:
                continue
            for skill in range(levels):
                paid = candidates.at_desk[shift, slot] * pattern.workers[row, skill]
                idle_slots += paid * idle[skill, slot]
                paid_slots += paid
        found.occupancy[row] = 1 - idle_slots / paid_slots if paid_slots else 0


@compiled
def _violation(tables: Tables, pattern: Pattern, found: Estimate, most: float) -> float:
    """Fill in the estimate, and return how far it is from the targets. It stops once that passes `most`."""
    queues, candidates, targets = tables
    violation = ANNEALING.overload_weight * max(pattern.workers.sum() / targets.max_workers - 1, 0)
    if targets.min_on_duty or targets.must_cover.any():
        _count_able(queues, candidates.duty, pattern, found.able)  # a worker on a break still covers the hour
        for slot, on_duty in enumerate(found.able[0]):
            wanted = max(targets.min_on_duty, 1) * targets.must_cover[slot]
            wanted = wanted or targets.min_on_duty * min(on_duty, 1)
            violation += ANNEALING.uncovered_hour_weight * queues.slot_hours * max(wanted - on_duty, 0)
    _count_able(queues, candidates.at_desk, pattern, found.able)

    found.late[:] = 0
    found.on_time[:] = 1
    lateness = 0.0
    for level in range(len(found.able)):
        if violation + lateness > most:
            return violation + lateness
        _add_lateness(queues, targets.safety, level, found)
        found.load[level] = queues.level_hours[level] / (found.paid[found.able.shape[1]] + 1)
        overload = max(found.load[level] / targets.most_load[level], 1)
        violation += ANNEALING.overload_weight * math.log(overload)
        lateness = 0.0
        for sla, late in enumerate(found.late):
            lateness += 2 * math.sqrt(max((late - targets.least_late[sla]) / targets.room[sla], 1)) - 2
    for sla, floors in enumerate(targets.floors):
        for slot in queues.judged_slots:
            lacking = floors[slot] - found.on_time[sla, slot]
            if lacking > 0:
                violation += ANNEALING.floor_hour_weight * queues.slot_hours * lacking / floors[slot]
    if violation + lateness <= most:  # the slowest part comes last, as most trials have failed by now
        _set_occupancy(queues, candidates, pattern, found)
        for occupancy in found.occupancy:
            violation += ANNEALING.occupancy_weight * max(occupancy / targets.occupancy - 1, 0)
    return violation + lateness


@inlined
def _move(candidates: Candidates, pattern: Pattern, draws: Floats) -> None:
    """One random change, made from six uniform draws."""
    shifts, workers = pattern
    rows, skills = workers.shape
    kind = draws[0]
    row, other_row = int(draws[1] * rows), int(draws[2] * rows)
    skill, other_skill = int(draws[3] * skills), int(draws[4] * skills)
    amount = 1 + int(draws[5] ** 3 * workers.sum() / workers.size)
    taken = min(amount, workers[row, skill])
    neighbours = candidates.neighbours[shifts[row]]
    neighbour = neighbours[int(draws[4] ** 2 * len(neighbours))]

    if kind < 0.14:
        workers[row, skill] += amount
    elif kind < 0.3:
        workers[row, skill] -= taken
    elif kind < 0.65:  # to another shift, or to another skill
        workers[row, skill] -= taken
        workers[other_row if kind < 0.52 else row, skill if kind < 0.46 else other_skill] += taken
    elif kind < 0.87:
        shifts[row] = neighbour
    elif kind < 0.93:
        shifts[row] = int(draws[4] * len(candidates.duty))
    else:  # close a shift into its most similar, and open it again as a share of another
        nearest = _most_similar(candidates, pattern, other_row)
        for skill in range(skills):
            workers[nearest, skill] += workers[other_row, skill] * (nearest != other_row)
            workers[other_row, skill] *= nearest == other_row
            split = int(workers[row, skill] * draws[5] + draws[3])
            workers[row, skill] -= split
            workers[other_row, skill] += split
        shifts[other_row] = neighbour


@inlined
def _most_similar(candidates: Candidates, pattern: Pattern, row: int) -> int:
    """The other row whose shift overlaps this row's most; itself if none does."""
    nearest = row
    most = 0.0
    for other in range(len(pattern.shifts)):
        overlap = 0.0
        for slot in range(candidates.duty.shape[1]):
            overlap += (
                candidates.duty[pattern.shifts[row], slot] * candidates.duty[pattern.shifts[other], slot]
            )
        if other != row and overlap > most:
            nearest = other
            most = overlap
    return nearest


@inlined
def _cost(candidates: Candidates, pattern: Pattern) -> float:
    cost = 0.0
    for row, shift in enumerate(pattern.shifts):
        for skill in range(pattern.workers.shape[1]):
            cost += candidates.costs[shift, skill] * pattern.workers[row, skill]
    return cost


@inlined
def _assign(pattern: Pattern, source: Pattern) -> None:
    for row, shift in enumerate(source.shifts):
        pattern.shifts[row] = shift
        for skill in range(pattern.workers.shape[1]):
            pattern.workers[row, skill] = source.workers[row, skill]


@inlined
def _same(pattern: Pattern, other: Pattern) -> bool:
    for row, shift in enumerate(pattern.shifts):
        for skill in range(pattern.workers.shape[1]):
            if shift != other.shifts[row] or pattern.workers[row, skill] != other.workers[row, skill]:
                return False
    return True


@compiled
def _walk(
    tables: Tables,
    pattern: Pattern,
    trial: Pattern,
    best: Pattern,
    found: Estimate,
    draws: Floats,
    heat: Floats,
) -> float:
    """A Metropolis step for each row of draws. The best pattern is judged by the last stage's penalty."""
    _, candidates, _ = tables
    temperature, penalty, last_penalty = heat
    merit = _cost(candidates, pattern) + penalty * _violation(tables, pattern, found, math.inf)
    best_merit = _cost(candidates, best) + last_penalty * _violation(tables, best, found, math.inf)
    for step, draw in enumerate(draws):
        _assign(trial, pattern)
        _move(candidates, trial, draw[:6])
        if step % 2:
            _move(candidates, trial, draw[6:12])
        cost = _cost(candidates, trial)
        bar = merit - temperature * math.log(1 - draw[12])
        if cost > bar or _same(trial, pattern):
            continue
        violation = _violation(tables, trial, found, (bar - cost) / penalty)
        if cost + penalty * violation > bar:
            continue
        _assign(pattern, trial)
        merit = cost + penalty * violation
        if cost + last_penalty * violation < best_merit:
            _assign(best, trial)
            best_merit = cost + last_penalty * violation
    return best_merit  # type: ignore[no-any-return]
