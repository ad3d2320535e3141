import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.decisions.shifts.annealing import estimate
from sasoc_engine.decisions.shifts.approximation import approximate
from sasoc_engine.decisions.shifts.breaks import with_breaks
from sasoc_engine.decisions.shifts.tables import Pattern, Targets, candidates_of
from sasoc_engine.model.system import Break, Shift, Sla, Window, weekly_mask
from sasoc_schemas.config.shifts import ShiftConfig

LUNCH = Break(30, 180, 300)
LONG_LUNCH = Break(60, 180, 300)
TODAY = (
    Shift("short", daily(9, 4, [5])),
    Shift("day", daily(9, 8, range(5)), breaks=(LUNCH,)),
    Shift("night", daily(22, 8, range(5)), breaks=(LONG_LUNCH,)),
)


@pytest.mark.parametrize(
    ("start", "hours", "breaks"),
    [
        (9, 8, (LUNCH,)),
        (10, 8, (LONG_LUNCH,)),
        (9, 5, ()),
        (9, 6, (Break(45, 135, 225),)),
        (9, 12, (Break(90, 270, 450),)),
    ],
)
def test_a_shift_takes_the_breaks_of_the_nearest_in_length(start, hours, breaks):
    assert with_breaks(Shift("new", daily(start, hours, range(5))), TODAY).breaks == breaks


def configured(minutes, breaks):
    written = [
        {"length": f"{one.minutes}m", "earliest": f"{one.earliest}m", "latest": f"{one.latest}m"}
        for one in breaks
    ]
    end = f"{minutes // 60:02}:{minutes % 60:02}"
    return ShiftConfig(name="any", days="Mon", start="00:00", end=end, breaks=written).ordered_breaks()


@pytest.mark.parametrize("seed", range(4))
def test_scaled_breaks_take_no_smaller_share_and_read_back_unchanged(seed):
    rng = np.random.default_rng(seed)
    for _ in range(50):
        old, new = rng.integers([240, 60], 1441).tolist()
        starts = np.sort(rng.choice(np.arange(0, old - 29, 30), rng.integers(1, 5), replace=False)).tolist()
        stated = [Break(int(rng.integers(1, 31)), at, int(rng.integers(at, old - 29))) for at in starts]
        today = Shift("today", (Window(0, old),), breaks=configured(old, stated))
        designed = with_breaks(Shift("new", (Window(0, new),)), (today,))

        assert configured(new, designed.breaks) == designed.breaks
        if len(designed.breaks) == len(stated):
            assert designed.break_hours / new >= today.break_hours / old - 1e-12
        else:
            assert new < old


def test_the_approximation_counts_breaks():
    hours = daily(9, 8, range(5))
    shifts = [Shift("plain", hours), Shift("lunch", hours, breaks=(LONG_LUNCH,))]
    system = desk(Sla("P1", 0.9, 20, measure="response"), shifts=shifts)
    queues = approximate(system, demand(system, 6.0 * weekly_mask(hours)[::60], minutes=20), 168)
    candidates = candidates_of(system, 1)
    floors = np.zeros((1, 168))
    targets = Targets(
        np.zeros(1), np.ones(1), np.zeros(1), floors, 1.0, np.ones(1), 0, candidates.duty[0], 99
    )
    plain, lunch = (
        estimate((queues, candidates, targets), Pattern(np.array([row]), np.array([[4]]))) for row in (0, 1)
    )
    assert (plain.able.sum(), lunch.able.sum()) == pytest.approx((4 * 40, 4 * 35))
    assert lunch.late[0] > 1.5 * plain.late[0]
