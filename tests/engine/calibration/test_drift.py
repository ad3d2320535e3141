"""The level of a desk against its model, on fates whose true chances are known."""

import numpy as np
import pytest

from sasoc_engine.calibration.drift import drift

DAY = 1440


def drifts(chance_at, a_day, spell=0.0, seeds=30):
    """The model gives 70%. `spell` is the luck of whole weeks, which the desk and the model both have."""
    age = np.arange(28).repeat(a_day)
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        luck = rng.normal(0, spell, (25, 4))[:, age // 7]
        fates = rng.random(luck.shape) - luck
        yield drift(age * DAY + 1.0, fates[0] < chance_at(age), fates[1:] < 0.7)


def test_a_large_desk_that_improved_last_week_is_followed():
    assert list(drifts(lambda age: np.where(age < 7, 0.85, 0.7), 200)) == pytest.approx([0.15] * 30, abs=0.06)


def test_a_small_steady_desk_is_averaged_over_more_than_its_last_week():
    of_one_week = np.sqrt(0.7 * 0.3 / 35)
    assert np.std(list(drifts(lambda age: 0.7, 5))) < 0.8 * of_one_week


def test_a_lasting_spell_that_the_model_has_too_is_not_taken_for_a_change():
    assert np.std(list(drifts(lambda age: 0.7, 200, spell=0.1))) < 0.09
