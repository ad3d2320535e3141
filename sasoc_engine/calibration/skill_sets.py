"""Who takes which queues, from how many requests of each queue each person handled."""

import numpy as np

from sasoc_engine.demand.tables import shares
from sasoc_engine.model.system import Bools, Floats, Ints

_STRAY = 0.01  # of a person's requests come from queues that are not theirs, as by a transfer
_HOLDS = 0.15  # of the requests that a person would get from a queue if they took all queues
_BY_CHANCE = 8  # in log likelihood; a set that explains a person so nearly as their own does is theirs
_COVERED = 0.95  # of the work
_COVERED_OF_EACH = 0.8  # or a small queue could lose its own people
_MOST_SETS = 12


def skills_of(counts: Floats, can_take: Bools) -> Ints:
    """Each person's likeliest skill. `counts` is by person and queue, and `can_take` by queue and skill."""
    return np.asarray(_likelihoods(counts, can_take).argmax(axis=1))


def find_sets(counts: Floats) -> Bools:
    """The few sets of queues that most of the work was done under: by queue and set, the narrowest first."""
    work = counts.sum(axis=1)
    holds = counts > _HOLDS * np.outer(work, shares(counts.sum(axis=0)))
    candidates = np.unique(holds[holds.any(axis=1)], axis=0).T
    likelihoods = _likelihoods(counts, candidates)
    explains = likelihoods >= likelihoods.max(axis=1, keepdims=True) - _BY_CHANCE
    chosen: list[int] = []
    while len(chosen) < _MOST_SETS and (left := work * ~explains[:, chosen].any(axis=1)).any():
        by_queue = (left > 0) @ counts / np.maximum(counts.sum(axis=0), 1)
        if left.sum() <= (1 - _COVERED) * work.sum() and by_queue.max() <= 1 - _COVERED_OF_EACH:
            break
        chosen.append(int((left @ explains).argmax()))
    sets = candidates[:, chosen]
    # A queue that no common set has goes to the set whose people handled most of it.
    handled = counts.T @ np.eye(len(chosen))[skills_of(counts, sets)]
    untaken = np.flatnonzero(~sets.any(axis=1))
    sets[untaken, handled[untaken].argmax(axis=1)] = True
    sets = np.unique(sets, axis=1)
    return sets[:, np.lexsort((*~sets[::-1], sets.sum(axis=0)))]


def _likelihoods(counts: Floats, can_take: Bools) -> Floats:
    """By person and skill, in logarithms. A skill's queues reach a person in proportion to their volumes."""
    volumes = counts.sum(axis=0) + 1
    chances = (1 - _STRAY) * shares(can_take * volumes[:, None], axis=0) + _STRAY * shares(volumes)[:, None]
    return np.asarray(counts @ np.log(chances))
