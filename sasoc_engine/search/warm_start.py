"""Small integer programmes: staffings that cover the load, and the nearest that the rules allow."""

from collections.abc import Callable

import numpy as np

from sasoc_engine.demand.spreading import hours_to_spread, spread_out
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.limits import Rows
from sasoc_engine.model.system import FULL_TIME_HOURS, Floats, Staffing
from sasoc_engine.search.params import WARM_START
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.programme import Programme, equal_to
from sasoc_engine.search.too_few import why_too_few


def covers(problem: Problem) -> list[Staffing]:
    """Two starts. Only simulation can tell which suits the desk."""
    return [cover(problem), lean_cover(problem)]


def cover(problem: Problem) -> Staffing:
    """The cheapest staffing in which each crew has enough able workers for the peak of each bottleneck."""
    effort, with_overhead = _arriving(problem)
    peaks = _by_crew(problem, with_overhead, np.max)
    means = _by_crew(problem, effort, np.mean)
    needs = np.maximum(peaks, means / problem.simulator.system.max_occupancy)
    return _solve(problem, *_crew_rows(problem, np.ceil(needs - 1e-9)))


def lean_cover(problem: Problem) -> Staffing:
    """A cover of each crew's mean load. Hard work that can wait goes to whichever shift is cheapest.

    Only hard work can be put off like that: a crew that left easy work would be busy all the time.
    """
    system = problem.simulator.system
    effort, with_overhead = _arriving(problem)
    at_once = np.ones((*with_overhead.shape[:2], 1))
    at_once[hours_to_spread(system) >= WARM_START.patient_hours, 1:] = not system.routing.is_ladder
    needs = _by_crew(problem, with_overhead * at_once, np.mean)
    busy = _by_crew(problem, effort * at_once, np.mean)
    needs[:, 0] = np.maximum(needs[:, 0], busy[:, 0] / system.max_occupancy)
    rows, wanted = _crew_rows(problem, np.where(needs > 0, np.maximum(needs, 1), 0))

    weekly = system.routing.confined_work(with_overhead.sum(axis=(0, 2)))
    weekly[0] = max(weekly[0], effort.sum() / system.max_occupancy)
    hours = np.kron(system.desk_hours, system.routing.bottlenecks)
    return _solve(problem, np.r_[rows, hours / FULL_TIME_HOURS], np.r_[wanted, weekly / FULL_TIME_HOURS])


def nearest(problem: Problem, staffing: Staffing) -> Staffing:
    """The nearest staffing that the limits allow, which may be the staffing itself."""
    boxed = staffing.clip(problem.limits.least, problem.limits.most)
    if problem.limits.admits(boxed):
        return boxed
    return _solve(problem, *equal_to(staffing))


def _arriving(problem: Problem) -> tuple[Floats, Floats]:
    """Hours of effort, alone and with overhead and other duties, by priority, complexity and hour.

    Those take a worker's time, but do not count toward `max_occupancy`.
    """
    demand = problem.simulator.demand
    behaviour = problem.simulator.system.behaviour
    overhead = behaviour.overhead_minutes / 60 * demand.requests("pkh")
    return demand.load() * behaviour.least_occupancy, (demand.load() + overhead) / behaviour.pace


def _by_crew(problem: Problem, arriving: Floats, summary: Callable[..., Floats]) -> Floats:
    """A summary, over each crew's minutes, of each bottleneck's work once it is spread."""
    system = problem.simulator.system
    load = spread_out(system, arriving).sum(axis=0)
    confined = system.routing.confined_work(load, axis=0).repeat(60, axis=1)
    on_duty = problem.limits.crews @ system.duty()
    sizes = problem.limits.crews.sum(axis=1)[:, None]
    its_minutes = (on_duty == sizes) & (system.duty().sum(axis=0) == sizes)
    return np.array([summary(confined[:, minutes], axis=1) for minutes in its_minutes])


def _crew_rows(problem: Problem, needs: Floats) -> tuple[Floats, Floats]:
    able = np.kron(problem.limits.crews, problem.simulator.system.routing.bottlenecks)
    return able.astype(np.float64), needs.ravel()


def _solve(problem: Problem, rows: Floats, wanted: Floats) -> Staffing:
    """The cheapest staffing within the limits that brings `rows @ staffing` nearest to `wanted`."""
    system = problem.simulator.system
    staffing = Programme([problem.limits], system.cell_costs()).approach(Rows(rows, wanted))
    if staffing is None:
        raise FindingError(why_too_few([system], problem.limits.pool))
    return staffing
