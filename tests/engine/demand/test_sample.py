from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.paper import paper_systems
from desks import demand, desk
from sasoc_engine.demand.sample import Sampler
from sasoc_engine.model.request import DAY_MS, HOUR_MS, MINUTE_MS


def draw(model, replications=70):
    return Sampler(model).draw(np.random.default_rng(0), range(replications))


def counts_per(traces, period_ms):
    """By replication and period. Each replication is cut to the four whole weeks that all of them cover."""
    rows = (traces[i : i + 1].requests["arrival_ms"] for i in range(len(traces)))
    return np.array([np.histogram(row, np.arange(7 * DAY_MS, 35 * DAY_MS + 1, period_ms))[0] for row in rows])


def test_every_kind_and_hour_comes_at_its_rate():
    model = paper_systems()["SS5"][1]
    requests = draw(model, 210).requests
    seen = np.zeros((*model.mix.shape, 168))
    hours = requests["arrival_ms"] // HOUR_MS % 168
    np.add.at(seen, (requests["customer"], requests["priority"], requests["complexity"], hours), 1)
    expected = model.mix[..., None] * model.rates[:, :, None] * 210 * 37 / 7
    assert seen[expected == 0].sum() == 0
    some = expected > 0
    assert ((seen - expected)[some] ** 2 / expected[some]).mean() == pytest.approx(1, abs=0.03)


def test_plain_arrivals_are_poisson():
    traces = draw(demand(desk(), rate=5))
    assert counts_per(traces, HOUR_MS).var() == pytest.approx(5, rel=0.03)
    gaps = np.diff(traces[:1].requests["arrival_ms"]) / HOUR_MS
    assert stats.kstest(gaps, stats.expon(scale=0.2).cdf).pvalue > 0.01


@pytest.mark.parametrize(("factor", "hours"), [("hour_cv", 1), ("day_cv", 24), ("week_cv", 168)])
def test_busyness_adds_its_variance_and_keeps_the_mean(factor, hours):
    counts = counts_per(draw(demand(desk(), rate=4, **{factor: 0.3}), 280), hours * HOUR_MS)
    mean = 4 * hours
    assert counts.mean() == pytest.approx(mean, rel=0.03)
    assert counts.var() == pytest.approx(mean + (0.3 * mean) ** 2, rel=0.15)


def test_a_rate_in_one_hour_of_the_week_stays_there():
    requests = draw(demand(desk(), rate=20.0 * (np.arange(168) == 100))).requests
    assert set(requests["arrival_ms"] // HOUR_MS % 168) == {100}
    assert len(requests) == pytest.approx(70 * 20 * 37 / 7, rel=0.04)


def test_no_demand_draws_nothing():
    assert len(draw(demand(desk(), rate=0)).requests) == 0


@pytest.mark.parametrize("cap", [np.inf, 40.0])
def test_effort_is_the_truncated_lognormal(cap):
    model = demand(desk(), rate=3)
    model = replace(model, effort=replace(model.effort, cap_minutes=np.full((1, 1), cap)))
    minutes = draw(model).requests["effort_ms"] / MINUTE_MS
    whole = stats.lognorm(0.5, scale=30 * np.exp(-0.125))
    assert stats.kstest(minutes, lambda x: whole.cdf(x) / whole.cdf(cap)).pvalue > 0.01
    assert minutes.mean() == pytest.approx(model.effort.mean_minutes.item(), rel=0.005)
    half = len(minutes) // 2  # normals are drawn in pairs, half a block apart
    assert abs(np.corrcoef(minutes[:half], minutes[-half:])[0, 1]) < 0.015
