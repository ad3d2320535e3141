from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest, lognorm

from sasoc_engine.demand.effort import AssumedEffort, UnknownEffortError, fit_effort
from sasoc_engine.demand.history import History

EVERY_KIND = np.full((2, 2), 0.5)


def fitted(samples, assumed=np.nan, arriving=EVERY_KIND):
    """`samples` holds the efforts of each (priority, complexity)."""
    kinds = np.repeat(list(samples), [len(minutes) for minutes in samples.values()], axis=0)
    minutes, zeros = np.concatenate(list(samples.values())), np.zeros(len(kinds), int)
    history = History(date(2026, 1, 5), np.ones((2, 168)), ("A",), zeros, zeros, *kinds.T, minutes)
    return fit_effort(
        history, arriving, AssumedEffort(np.broadcast_to(assumed, (2, 2)), np.full((2, 2), 0.5))
    )


def distribution(fit):
    effort = fit.effort
    return lognorm(effort.sigma[0, 0], scale=np.exp(effort.mu[0, 0])), effort.cap_minutes[0, 0]


def test_mean_and_variance_are_kept_where_effort_is_not_lognormal():
    minutes = np.random.default_rng(0).exponential(3, 20_000)
    fit = fitted({(0, 0): minutes})

    whole, cap = distribution(fit)
    mean, square = (whole.expect(lambda x, n=n: x**n, ub=cap, conditional=True) for n in (1, 2))
    assert mean == pytest.approx(minutes.mean(), rel=1e-6)
    assert square - mean**2 == pytest.approx(minutes.var(ddof=1), rel=1e-4)
    assert fit.distance == pytest.approx(
        kstest(minutes, lambda x: whole.cdf(x) / whole.cdf(cap))[0], abs=0.002
    )
    # What maximum likelihood would have made of the load.
    assert np.exp(np.log(minutes).mean() + np.log(minutes).var() / 2) > 1.2 * minutes.mean()


def test_a_truncated_lognormal_is_recovered():
    minutes = np.random.default_rng(1).lognormal(3.5, 1.0, 50_000)
    effort = fitted({(0, 0): minutes[minutes < 120]}).effort

    assert (effort.mu[0, 0], effort.sigma[0, 0], effort.cap_minutes[0, 0]) == pytest.approx(
        (3.5, 1, 120), rel=0.03
    )


def test_a_thin_kind_borrows_from_its_own_complexity():
    fit = fitted({(1, 0): np.full(900, 20.0), (1, 1): np.full(900, 100.0), (0, 1): np.full(3, 400.0)})

    assert fit.effort.mean_minutes == pytest.approx(np.array([[20, 131], [20, 100]]), rel=0.02)
    assert fit.observations.tolist() == [[0, 3], [900, 900]]
    assert not fit.assumed.any()


def test_an_assumption_stands_in_only_where_the_log_is_silent():
    fit = fitted({(1, 0): np.full(100, 20.0), (1, 1): np.full(100, np.nan)}, assumed=[45.0, 90.0])

    assert fit.effort.mean_minutes == pytest.approx(np.array([[20, 90], [20, 90]]))
    assert fit.effort.sigma[:, 1] == pytest.approx(0.5)
    assert fit.assumed.tolist() == [[False, True], [False, True]]


def test_effort_must_be_known_for_each_kind_that_arrives_and_no_other():
    blank = {(0, 0): np.full(5, np.nan)}

    with pytest.raises(UnknownEffortError) as unknown:
        fitted(blank, assumed=[45.0, np.nan])
    fit = fitted(blank, assumed=[45.0, np.nan], arriving=np.array([[1.0, 0], [1, 0]]))

    assert unknown.value.complexity == 1
    assert fit.effort.mean_minutes == pytest.approx(45)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.dictionaries(
        st.tuples(st.integers(0, 1), st.integers(-1, 1)),
        st.tuples(st.lists(st.floats(1e-3, 1e6), min_size=1, max_size=5), st.sampled_from([1, 7, 500])),
        min_size=1,
    )
)
def test_any_sample_keeps_its_total_work_and_can_be_drawn_from(kinds):
    samples = {
        kind: np.append(np.repeat(first, times), rest) for kind, ((first, *rest), times) in kinds.items()
    }
    effort = fitted(samples).effort

    means = np.column_stack([effort.mean_minutes, effort.mean_minutes.mean(axis=1)])  # the last for kind -1
    work = sum(len(minutes) * means[kind] for kind, minutes in samples.items())
    assert work == pytest.approx(sum(minutes.sum() for minutes in samples.values()), rel=1e-6)
    # The sampler draws again until it is under the cap, so most of the distribution must lie there.
    assert (lognorm.cdf(effort.cap_minutes, effort.sigma, scale=np.exp(effort.mu)) > 0.05).all()
