import math
from dataclasses import replace

import numpy as np
import pytest

from made_up import daily, made_up_system
from sasoc_engine.model.system import Shift
from sasoc_flows.apps.demo.desk import Ticket, work_through


def desk_with(*shifts):
    return replace(made_up_system(), shifts=shifts)


def test_a_day_worked_on_paper():
    system = desk_with(Shift("early", daily([0], 1, 1)), Shift("late", daily([0], 2, 2)))
    tickets = [
        # It waits for the early shift, gives way for 15 minutes, and is handed over with 5 left.
        Ticket(1, opened=30, complexity=0, urgent=False, effort_left=50, wrap_up=2),
        Ticket(0, opened=70, complexity=0, urgent=True, effort_left=10, wrap_up=5),
        # Only the late agent has the skill, and takes the older ticket first.
        Ticket(1, opened=75, complexity=1, urgent=False, effort_left=20, wrap_up=0),
        Ticket(1, opened=230, complexity=0, urgent=False, effort_left=20, wrap_up=0),
    ]
    work_through(tickets, system, np.array([[1, 0], [0, 1]]), end=600)
    assert [(ticket.started, ticket.finished, ticket.agent) for ticket in tickets[:3]] == [
        (60, 125, 2),
        (70, 80, 1),
        (127, 147, 2),
    ]
    assert tickets[3].started == 230
    assert math.isnan(tickets[3].finished)


def test_two_agents_wait_as_erlang_c_says():
    rng = np.random.default_rng(0)
    opened = rng.exponential(10, 40_000).cumsum()
    efforts = rng.exponential(10, len(opened))
    tickets = [Ticket(0, at, 0, False, effort, 0) for at, effort in zip(opened, efforts, strict=True)]
    work_through(
        tickets, desk_with(Shift("always", daily(range(7), 0, 24))), np.array([[2]]), opened[-1] + 999
    )
    waits = np.array([ticket.started - ticket.opened for ticket in tickets])
    assert (waits > 0).mean() == pytest.approx(1 / 3, abs=0.015)
    assert waits.mean() == pytest.approx(10 / 3, rel=0.1)
