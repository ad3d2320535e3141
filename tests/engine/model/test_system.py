"""Who may take which queue, and the sums that follow from it."""

import itertools

import numpy as np
import pytest

from desks import desk, with_table

NESTED = desk(skills=("low", "medium", "high"))


def test_on_a_ladder_workers_and_work_are_summed_from_the_top():
    assert NESTED.able_workers(np.array([1, 2, 4])).tolist() == [7, 6, 4]
    assert NESTED.workers_by_skill(np.array([7, 6, 4])).tolist() == [1, 2, 4]
    assert NESTED.routing.confined_work(np.array([10.0, 20, 40])).tolist() == [70, 60, 40]


@pytest.mark.parametrize("seed", range(20))
def test_the_bottlenecks_find_a_shortage_wherever_some_set_of_queues_has_one(seed):
    rng = np.random.default_rng(seed)
    table = (rng.random((5, 4)) < 0.25) | np.eye(4, dtype=bool)[rng.integers(4, size=5)]
    routing = with_table(desk(skills=tuple("abcd")), table).routing
    subsets = np.array(list(itertools.product([False, True], repeat=5)))
    for work, hours in zip(rng.random((50, 5)), 2 * rng.random((50, 4)), strict=True):
        is_short = (subsets @ work > (subsets @ routing.can_take) @ hours).any()
        assert (routing.confined_work(work) > routing.workers_in(hours)).any() == is_short


def test_rounding_keeps_the_able_workers_within_half_a_person():
    workers = 3 * np.random.default_rng(0).random((200, 3))
    rounded = NESTED.workers_by_skill(NESTED.able_workers(workers))
    assert rounded.min() >= 0
    assert abs((rounded - workers)[:, ::-1].cumsum(axis=1)).max() <= 0.5
