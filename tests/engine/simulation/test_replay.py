import numpy as np
import pytest
from scipy import stats

from desks import demand, desk
from sasoc_engine.demand.history import History
from sasoc_engine.model.system import WEEK_MINUTES, Sla
from sasoc_engine.simulation.replay import RealRequests, replay

SYSTEM = desk(Sla("P1", 0.9, 45))


def replayed(minutes, efforts, customers="A", workers=1):
    names, codes = np.unique(list(customers), return_inverse=True)
    columns = np.broadcast_arrays(
        np.array(minutes, float) + WEEK_MINUTES, codes, 0, -1, np.array(efforts, float)
    )
    in_order = (column[np.argsort(columns[0])] for column in columns)
    model = demand(SYSTEM)
    history = History(model.week_start, np.ones((3, 168)), tuple(names.tolist()), *in_order)
    slas = replay(RealRequests(history, SYSTEM, model), 1, np.array([[workers]]))
    return {sla.customer: (sla.requests, sla.on_time) for sla in slas}


def test_only_the_week_is_judged_but_its_neighbours_compete():
    assert replayed([100, 0, -10, 10_080], [10, 10, 50, 10]) == {"A": (2, 1)}


def test_a_customer_that_the_model_never_saw_gets_the_common_sla():
    assert replayed([0, 1], 30, customers="AN") == {"A": (1, 1), "N": (1, 0)}


def test_missing_effort_is_drawn_from_the_model():
    requests, on_time = replayed(np.arange(1000) * 10, np.nan, workers=50)["A"]
    assert on_time / requests == pytest.approx(
        stats.lognorm(0.5, scale=30 * np.exp(-0.125)).cdf(45), abs=0.01
    )


def test_an_empty_week():
    assert replayed([], np.nan) == {"A": (0, 0)}
