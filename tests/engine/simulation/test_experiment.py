"""An experiment of a few requests, against times on paper."""

import numpy as np

from desks import demand, desk, trace
from sasoc_engine.model.system import WEEK_MINUTES, Sla
from sasoc_engine.simulation.experiment import Experiment
from sasoc_engine.simulation.replications import Simulator

SYSTEM = desk(Sla("P1", 0.9, 5, measure="response"), Sla("P1", 0.9, 30))
ONE, TWO = np.array([[1]]), np.array([[2]])


def experiment(window, backlog_minutes=None):
    """Three requests of ten minutes: two in the first week, and one in the second."""
    simulator = Simulator(SYSTEM, demand(SYSTEM))
    backlog = backlog_minutes and simulator.sla_table.apply(trace([0], [backlog_minutes])).requests
    arrivals = trace([20, 100, WEEK_MINUTES], 10)
    return Experiment.of(np.random.default_rng(0), simulator, arrivals, window, backlog)


def test_the_backlog_competes_and_is_not_judged():
    burdened = experiment(range(1), backlog_minutes=40)
    trial = burdened.run(ONE)

    assert trial.minutes_taken().tolist() == [[20, 30], [0, 10]]
    # The backlog is resolved late. The next request starts late, and ends on its very deadline.
    assert trial.is_late.tolist() == [[False, True, False, False], [True, False, False, False]]
    assert trial.share_on_time() == 3 / 4
    assert burdened.run(TWO).share_on_time() == experiment(range(1)).run(ONE).share_on_time() == 1


def test_only_the_window_is_counted():
    second = experiment(range(1, 2), backlog_minutes=WEEK_MINUTES - 10)
    trial = second.run(ONE)

    assert second.deadlines_by(second.week, 3).tolist() == [0, 2, 0]
    assert trial.late_by(second.week, 3).tolist() == [0, 1, 0]
    assert trial.share_on_time(second.week == 0) is None
