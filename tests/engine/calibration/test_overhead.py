from types import SimpleNamespace

import numpy as np
import pytest

from sasoc_engine.calibration.overhead import MOST_OVERHEAD, _match_waits

EFFORT, LIMIT = 5.0, 12.0


def fitted(waits, true_overhead):
    """On a desk where the overhead adds itself to every wait, in each of two draws."""
    took = np.c_[waits, waits]
    past = SimpleNamespace(
        real=SimpleNamespace(took=took + true_overhead),
        effort_minutes=np.array([EFFORT]),
        simulate=lambda overhead: np.array([took, took]) + overhead,
    )
    return _match_waits(past, lambda overhead: overhead, np.full(len(waits), LIMIT))


@pytest.mark.parametrize("seed", range(20))
def test_the_fit_is_the_least_overhead_that_makes_as_many_late(seed):
    rng = np.random.default_rng(seed)
    waits, true = rng.uniform(0, 15, rng.choice([8, 40, 2_000])), rng.uniform(0, 9)
    least = max(LIMIT - waits[waits + true > LIMIT].min(initial=np.inf), 0)
    assert fitted(waits, true) == pytest.approx(least, abs=0.02)


def test_waits_that_no_overhead_explains_get_the_most():
    assert fitted(np.linspace(0, 15, 100), 11.5) == MOST_OVERHEAD * EFFORT
