"""Small changes to a staffing."""

import itertools
import math

import numpy as np

from sasoc_engine.model.system import Floats, Ints, Staffing
from sasoc_engine.search.params import BREEDING

_ADD, _REMOVE, _RESKILL, _TRANSFER, _LEAP = range(5)


def stride(staffing: Staffing) -> float:
    """The natural size of a change to one cell: a worker, or several in a large system."""
    return max(1.0, float(staffing.mean()) / 4)


def single_moves(shape: tuple[int, ...]) -> Ints:
    """One worker more or fewer in each cell, or one moved to the next skill up or down."""
    each = np.eye(math.prod(shape), dtype=np.int64).reshape(-1, *shape)
    by_cell = each.reshape(*shape, *shape)
    raised = (by_cell[:, 1:] - by_cell[:, :-1]).reshape(-1, *shape)
    return np.concatenate([each, -each, raised, -raised])


def neighbours(staffing: Staffing, workers: int) -> Ints:
    """The staffing after each single move of so many workers, and with each shift closed."""
    closed = -staffing * np.eye(len(staffing), dtype=np.int64)[:, :, None]
    moved = staffing + np.concatenate([workers * single_moves(staffing.shape), closed])
    return np.unique(moved[(moved >= 0).all(axis=(1, 2))], axis=0)


def swaps(staffing: Staffing) -> Ints:
    """The staffing after two workers of different skills and shifts have changed places."""
    found = []
    for (shift, skill), (other_shift, other_skill) in itertools.combinations(np.argwhere(staffing), 2):
        if shift != other_shift and skill != other_skill:
            swapped = staffing.copy()
            swapped[[shift, other_shift], [skill, other_skill]] -= 1
            swapped[[shift, other_shift], [other_skill, skill]] += 1
            found.append(swapped)
    return np.array(found, np.int64).reshape(-1, *staffing.shape)


def transfers(staffing: Staffing) -> Ints:
    """The staffing after one worker has moved to another shift."""
    found = []
    for (shift, skill), other_shift in itertools.product(np.argwhere(staffing), range(len(staffing))):
        if shift != other_shift:
            moved = staffing.copy()
            moved[[shift, other_shift], skill] += [-1, 1]
            found.append(moved)
    return np.array(found, np.int64).reshape(-1, *staffing.shape)


def mutated(staffings: Ints, rng: np.random.Generator) -> Ints:
    """Each staffing after one to three random moves. Some will break the rules."""
    changed = staffings.copy()
    count, shifts, skills = staffings.shape
    for chance in (1, 0.6, 0.3):
        rows = np.flatnonzero(rng.random(count) < chance)
        move = rng.choice(len(BREEDING.move_chances), len(rows), p=BREEDING.move_chances)
        shift, other_shift = rng.integers(shifts, size=(2, len(rows)))
        skill, other_skill = rng.integers(skills, size=(2, len(rows)))
        workers = 1 + rng.integers(int(stride(staffings[0])), size=len(rows))

        taken = np.minimum(workers, changed[rows, shift, skill]) * (move != _ADD) * (move != _LEAP)
        changed[rows, shift, skill] -= taken
        to_shift = np.where(move == _TRANSFER, other_shift, shift)
        to_skill = np.where(move == _RESKILL, other_skill, skill)
        changed[rows, to_shift, to_skill] += np.where(move == _ADD, workers, taken * (move != _REMOVE))

        # A shift with too few is too busy and an empty one is not, so one opens or closes in a single leap.
        leaps = move == _LEAP
        was_closed = ~changed[rows[leaps], shift[leaps]].any(axis=1, keepdims=True)
        changed[rows[leaps], shift[leaps]] = changed[rows[leaps], other_shift[leaps]] * was_closed
    return changed


def traded(staffings: Ints, shift_hours: Floats, rng: np.random.Generator) -> Ints:
    """Each staffing with a worker of some skill more on one shift, and about as many hours fewer on others.

    A long, cheap shift can often do the hard work of several short, dear ones, but no part of that trade
    is both feasible and cheaper alone. In half the trades, workers swap with some of a lower skill.
    """
    changed = staffings.copy()
    count, shifts, skills = staffings.shape
    rows = np.arange(count)
    to_shift = np.asarray(rng.integers(shifts, size=count))
    skill = rng.integers(skills, size=count)
    lower = rng.integers(np.maximum(skill, 1))
    is_swap = (skill > 0) & (rng.random(count) < 0.5)
    changed[rows, to_shift, skill] += 1
    changed[rows, to_shift, lower] -= is_swap

    owed = shift_hours[to_shift] * rng.uniform(0.7, 1.4, count)
    for _ in range(BREEDING.most_traded):
        has_one = (changed[rows, :, skill] > 0) & (np.arange(shifts) != to_shift[:, None])
        shift = (has_one * rng.random((count, shifts)) / shift_hours).argmax(axis=1)
        taken = has_one[rows, shift] & (owed > shift_hours[shift] / 2)
        changed[rows, shift, skill] -= taken
        changed[rows, shift, lower] += taken & is_swap
        owed -= taken * shift_hours[shift]
    return changed
