"""The table of who may take which request, and the sums that follow from it."""

import numpy as np
import pytest

from desks import desk, with_table

NESTED = desk(skills=("low", "medium", "high"))
TWO_SPECIALISTS = with_table(NESTED, [[1, 0, 1], [0, 1, 1], [0, 0, 1]])  # and one skill that takes everything


@pytest.mark.parametrize(
    ("system", "able", "confined"),
    [(NESTED, [7, 6, 4], [70, 60, 40]), (TWO_SPECIALISTS, [5, 6, 4], [50, 60, 40])],
)
def test_workers_and_work_are_summed_by_the_table(system, able, confined):
    assert system.able_workers(np.array([1, 2, 4])).tolist() == able
    assert system.workers_by_skill(np.array(able)).tolist() == [1, 2, 4]
    assert system.confined_work(np.array([[10.0], [20], [40]]), axis=0).ravel().tolist() == confined


def test_work_is_confined_only_where_nobody_else_can_take_it():
    """The second skill helps with the first kind of work and the third with the second, but no further."""
    chain = with_table(NESTED, [[1, 1, 0], [0, 1, 1], [0, 0, 1]])
    assert chain.confined_work(np.array([10.0, 20, 40])).tolist() == [10, 60, 40]


def test_rounding_keeps_the_able_workers_within_half_a_person():
    workers = 3 * np.random.default_rng(0).random((200, 3))
    rounded = NESTED.workers_by_skill(NESTED.able_workers(workers))
    assert rounded.min() >= 0
    assert abs((rounded - workers)[:, ::-1].cumsum(axis=1)).max() <= 0.5
