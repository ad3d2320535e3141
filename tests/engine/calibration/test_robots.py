import numpy as np
import pytest

from sasoc_engine.calibration.activity import _robots


@pytest.mark.parametrize("first_day", [0, -5])
def test_an_account_that_never_sleeps_is_found_also_before_the_record_begins(first_day):
    hours = 24 * first_day + np.arange(72)
    by_day = hours[(hours % 24 >= 9) & (hours % 24 < 17)]
    agent = np.repeat([0, 1], [len(by_day), len(hours)])
    done = 60.0 * np.r_[by_day, hours]
    assert _robots(agent, done - 30, done).tolist() == [1]
