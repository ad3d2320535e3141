import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from sasoc_engine.model.system import weekly_mask
from sasoc_flows.inputs.draft.shifts import propose_shifts
from sasoc_schemas.config.calendars import Hours


def covered(entries):
    hours = (Hours(days=each["days"], start=each["start"], end=each["end"]) for each in entries)
    return weekly_mask(tuple(window for each in hours for window in each.windows()))[::60]


def demand(days, start, length):
    counts = np.zeros(168)
    counts[np.add.outer(np.array(list(days)) * 24, start + np.arange(length)).ravel() % 168] = 10
    return counts


@pytest.mark.parametrize(
    ("counts", "shifts"),
    [
        (demand(range(5), 9, 8), [("day", "Mon-Fri", "09:00", "17:00")]),
        (
            demand([6, 0, 1, 2, 3], 8, 12),
            [("early", "Sun-Thu", "08:00", "16:00"), ("late", "Sun-Thu", "12:00", "20:00")],
        ),
        (demand(range(5), 22, 8), [("day", "Mon-Fri", "22:00", "06:00")]),
        (
            demand(range(5), 8, 10) + demand([5], 9, 8) / 5,
            [("day", "Mon-Fri", "08:00", "18:00"), ("weekend-day", "Sat", "09:00", "17:00")],
        ),
    ],
)
def test_shifts_follow_the_hours_with_demand(counts, shifts):
    assert [tuple(shift.values()) for shift in propose_shifts(counts).shifts] == shifts


def test_a_desk_that_never_closes_needs_no_calendar():
    proposal = propose_shifts(np.ones(168))
    assert (len(proposal.shifts), proposal.closes) == (3, False)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.sets(st.integers(0, 6), min_size=1),
    st.integers(0, 23),
    st.integers(1, 24),
    st.floats(0, 3),
    st.integers(0, 99),
)
@example(days={0}, start=0, length=19, noise=0.0, seed=0)
def test_shifts_cover_nearly_all_requests_and_the_calendar_is_their_hours(days, start, length, noise, seed):
    counts = np.random.default_rng(seed).poisson(demand(days, start, length) * 3 + noise).astype(float)
    proposal = propose_shifts(counts)
    assert counts[covered(proposal.shifts)].sum() >= 0.92 * counts.sum()
    assert (covered(proposal.shifts) == covered(proposal.opening_hours)).all()
