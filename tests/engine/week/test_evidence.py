"""On a desk where only occupancy binds, so that every figure is load over workers."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.model.system import Shift, Sla
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.evidence import explain
from sasoc_flows.wording import message

SYSTEM = desk(Sla("P1", 0.8, 48 * 60))


def explained(system, **keywords):
    model, settings = demand(system, rate=10.1), SearchSettings(iterations=10)
    return explain(system, model, recommend(system, model, settings), settings, **keywords)


@pytest.fixture(scope="module")
def evidence():
    return explained(SYSTEM, current=np.array([[8]]))


def test_one_fewer_breaks_the_cap_that_binds(evidence):
    ((reason,), (binding,)) = evidence.reasons, evidence.binding
    assert reason.breaks
    assert message(reason.standing).startswith("Shift always is busy 99.")
    assert (binding.kind, message(binding.standing)[:24]) == ("occupancy", "Shift always is busy 84.")


def test_occupancy_follows_volume(evidence):
    for volume, score in evidence.volumes[:4]:
        assert score.occupancy[0] == pytest.approx(volume * 5.05 / 6, abs=0.004)
        assert bool(score.breaches) == (volume > 1)


def test_alternatives_run_from_cheaper_to_dearer(evidence):
    assert [score.staffing.item() for score in evidence.alternatives] == list(range(3, 12))  # today has 8
    assert [bool(score.breaches) for score in evidence.alternatives] == [True] * 3 + [False] * 6


def test_the_current_staffing_is_scored(evidence):
    assert evidence.current.occupancy[0] == pytest.approx(5.05 / 8, abs=0.003)


def test_a_rule_can_be_the_reason():
    evidence = explained(replace(SYSTEM, min_on_duty=9))
    assert "min_on_duty" in message(evidence.reasons[0].standing)
    assert [binding.kind for binding in evidence.binding] == ["limit"]


@pytest.mark.parametrize("seed", range(3))
def test_a_staffing_that_breaks_in_one_table_breaks_in_all(seed):
    """Three workers by day are so near the cap on occupancy that two samples would disagree."""
    shifts = [Shift("day", daily(8, 12)), Shift("night", daily(20, 12))]
    system = desk(Sla("P1", 0.9, 240), shifts=shifts)
    model = demand(system, np.where((np.arange(168) - 8) % 24 < 12, 5.2, 1))
    settings = SearchSettings(iterations=10, seed=seed)
    found = recommend(system, model, settings)
    fewer = found.score.staffing - [[1], [0]]
    evidence = explain(system, model, found, settings, current=fewer)

    assert evidence.reasons[0].breaks == bool(evidence.current.breaches)
    for score in evidence.alternatives:
        for other in (evidence.current, found.score, dict(evidence.volumes)[1]):
            if np.array_equal(score.staffing, other.staffing):
                assert (score.slas, score.breaches) == (other.slas, other.breaches)
    dearer = [score for score in evidence.alternatives if score.cost > found.score.cost]
    assert not any(score.breaches for score in dearer)
