"""Moves the model's plan, a worker at a time, until it is within the allowance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import Bools, Floats, Limit, ServiceSystem, Staffing
from sasoc_engine.week.steps.allowance import Allowance


class _Least(NamedTuple):
    """The fewest workers or hours of some skills."""

    weights: Floats  # by cell
    amount: float

    def is_broken_by(self, staffing: Staffing) -> bool:
        return bool((self.weights * staffing).sum() < self.amount - 1e-6)


def within(system: ServiceSystem, allowance: Allowance, model: Staffing, today: Staffing) -> Staffing:
    """The model's plan with some people whom it would release, or today's with some whom it would add."""
    half_worker = _worker_hours(system, today) / 2
    if system.paid_hours(model) < allowance.most_hours + half_worker:
        return cut_by_a_step(system, allowance, model, today)
    return grown(
        system,
        _opened(system, today, model),
        model,
        lambda staffing: system.paid_hours(staffing) + half_worker < allowance.most_hours,
    )


def cut_by_a_step(system: ServiceSystem, allowance: Allowance, model: Staffing, today: Staffing) -> Staffing:
    """The model's plan, with as many of today's people as may not go yet. They open no further hours."""
    opens_nothing = ~(system.duty() & ~system.staffed_minutes(model)).any(axis=1, keepdims=True)
    staffing = model
    for least in _rules(system, allowance, today):
        staffing = _with_todays_skills(system, staffing, today, least)
        cells = (least.weights > 0) & (opens_nothing if model.any() else True)
        staffing = grown(system, staffing, today, least.is_broken_by, cells)
    return staffing


def with_a_step_of(system: ServiceSystem, allowance: Allowance, today: Staffing) -> ServiceSystem:
    """The system in which no cell may lose more than a step of today's people."""
    may_go = np.maximum(np.floor(allowance.step * today), 1) * (allowance.course == "on")
    least = np.minimum(today - may_go, system.bounds()[1])
    limits = (
        Limit(system.shifts[shift].name, system.skills[skill], int(least[shift, skill]))
        for shift, skill in np.argwhere(least > 0)
    )
    fits = system.places(least.clip(min=0)) <= system.max_workers
    return replace(system, limits=(*system.limits, *limits)) if fits else system


def fewest_hours(system: ServiceSystem, allowance: Allowance, today: Staffing) -> float:
    """Half a worker of slack lets a small desk shrink, and stops hiring on noise."""
    worker = _worker_hours(system, today)
    is_small_step = allowance.course == "on" and allowance.least_hours > system.paid_hours(today) - worker
    return float(allowance.least_hours - worker / 2 * is_small_step)


def _worker_hours(system: ServiceSystem, today: Staffing) -> float:
    return system.paid_hours(today) / max(int(today.sum()), 1)


def _rules(system: ServiceSystem, allowance: Allowance, today: Staffing) -> Iterator[_Least]:
    """What a step keeps. The higher skills come first, as they count toward the rest."""
    kept = allowance.least_hours / system.paid_hours(today)
    may_go = max(1 - kept, allowance.step)
    may_cut = allowance.course == "on"
    heads = np.ones(system.shape)
    hours = heads * system.shift_hours[:, None]

    def all_but_a_step(cells: Floats) -> _Least:
        workers = (cells * today).sum()
        return _Least(cells, workers - max(math.floor(may_go * workers + 1e-9), 1))

    for own, able in reversed(list(zip(np.eye(len(system.skills)), system.routing.stands_in, strict=True))):
        if not system.routing.is_ladder:
            yield all_but_a_step(heads * own) if may_cut else _Least(heads * own, (today * own).sum())
            continue
        yield all_but_a_step(heads * own)
        # The hard work may be as much as ever, so those who can take it shrink no faster than the desk.
        if not able.all() and (today * able).any():
            half_worker = _worker_hours(system, today * able) / 2
            yield _Least(hours * able, kept * system.paid_hours(today * able) - half_worker)
    yield _Least(hours, fewest_hours(system, allowance, today))
    yield all_but_a_step(heads) if may_cut else _Least(heads, today.sum())


def _with_todays_skills(system: ServiceSystem, start: Staffing, today: Staffing, least: _Least) -> Staffing:
    """Somebody who has to stay takes the place of a new hire of a lower skill, rather than join them."""
    fewest, most = system.bounds()
    staffing = start.copy()
    skill = int(least.weights.any(axis=0).argmax())
    while least.is_broken_by(staffing) and staffing[:, skill].sum() < today[:, skill].sum():
        is_hiring = (staffing.sum(axis=0) > today.sum(axis=0)) & system.routing.stands_in[:, skill]
        places = is_hiring & (staffing > fewest) & (staffing < most)[:, [skill]]
        if not places.any():
            break
        claims = np.where(places, staffing - today + (today - staffing)[:, [skill]], -np.inf)
        shift, lower = np.unravel_index(claims.argmax(), claims.shape)
        staffing[shift, lower] -= 1
        staffing[shift, skill] += 1
    return staffing


def _opened(system: ServiceSystem, today: Staffing, model: Staffing) -> Staffing:
    """Today's people, and one of the model's on each shift that it takes to staff the open hours."""
    staffing = today.copy()
    for shift in system.shifts_to_open(today, model):
        staffing[shift, model[shift].argmax()] += 1
    return staffing


def grown_to(system: ServiceSystem, staffing: Staffing, workers: int) -> Staffing:
    """Adds workers in the staffing's own proportions. It ignores the upper limits, to show what is needed."""
    return grown(system.without_caps(), staffing, staffing, lambda more: system.places(more) < workers)


def grown(
    system: ServiceSystem,
    start: Staffing,
    toward: Staffing,
    is_short: Callable[[Staffing], bool],
    cells: Bools | bool = True,
) -> Staffing:
    """Adds workers to these cells while it is short: first those that `toward` has more of."""
    most = system.bounds()[1] * cells
    staffing = start.copy()
    lacking = (toward - start).clip(min=0)
    shape = np.maximum(start, toward)
    if not (shape * cells).any():  # today's people of this skill all work shifts that are closed now
        shape = shape.sum(axis=1, keepdims=True)
    while is_short(staffing) and system.places(staffing) < system.max_workers:
        # Each worker goes to the cell with the most claim, as seats do under Sainte-Lague's method.
        claims = np.where((staffing < toward) & (staffing < most), lacking / (staffing - start + 0.5), 0)
        if not claims.any():
            claims = np.where(staffing < most, shape / (staffing + 0.5), 0)
        if not claims.any():
            break
        staffing[np.unravel_index(claims.argmax(), claims.shape)] += 1
    return staffing
