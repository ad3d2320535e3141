"""The speed of the simulator and the search, beside peers and floors measured in the same run.

python -m benchmarks.simulator

It needs the `peers` extra, and a machine with nothing else to do.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.metadata import version

import numpy as np

from benchmarks.paper import SS1_STAFFING, paper_systems
from benchmarks.peers import queues
from benchmarks.tables import print_table
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import Floats
from sasoc_engine.search import ceiling, warm_start
from sasoc_engine.search.params import SASOC
from sasoc_engine.search.sasoc import stage as sasoc_stage
from sasoc_engine.search.sasoc.curvature import Inverted, Spectrum, Woodbury, woodbury
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream, generator

_ROUNDS = 5
_SYSTEM, _DEMAND = paper_systems()["SS1"]

Row = tuple[str, str]


def _seconds(*jobs: Callable[[], object], rounds: int = _ROUNDS) -> Floats:
    """Medians over rounds in which the jobs take turns, so that a slow moment falls on all of them."""
    times = np.zeros((rounds, len(jobs)))
    for round_, job in np.ndindex(times.shape):
        began = time.perf_counter()
        jobs[job]()
        times[round_, job] = time.perf_counter() - began
    return np.asarray(np.median(times, axis=0))


def _full_model() -> Iterator[Row]:
    for policy in ("prio-pull", "edf"):
        simulator = Simulator(replace(_SYSTEM, policy=policy), _DEMAND)
        traces = Replications(simulator, 0, Stream.SCORE).traces(0)
        run = partial(simulator.engines.run, traces, SS1_STAFFING)
        ours, plain = _seconds(lambda run=run: [run() for _ in range(100)], partial(run, "simpy")) / [100, 1]
        rate = len(traces.requests) / ours / 1e6
        yield (
            f"Full model, {policy}, against our SimPy model",
            f"{plain / ours:.0f} times ({rate:.1f} million requests a second)",
        )


def _desk_rules() -> Iterator[Row]:
    behaviour = Behaviour(Delay(240), 2, finish_at_shift_end=True, outside_wait=(Delay(600, 0.3),) * 4)
    runs = []
    for system in _SYSTEM, replace(_SYSTEM, behaviour=behaviour):
        simulator = Simulator(system, _DEMAND)
        runs.append(
            partial(simulator.engines.run, Replications(simulator, 0, Stream.SCORE).traces(0), SS1_STAFFING)
        )
    off, on = _seconds(*runs, rounds=201)
    yield (
        "The kernel with abandonment, overhead and outside waits, against none",
        f"{on / off:.2f} times as long",
    )


def _plain_queue() -> Iterator[Row]:
    sides = {
        "SASOC": (queues.ours, 1400),
        f"Ciw {version('ciw')}": (queues.with_ciw, 8),
        "SimPy": (queues.with_simpy, 16),
    }
    each = _seconds(*(partial(*side) for side in sides.values())) / [count for _, count in sides.values()]
    for name, seconds in list(zip(sides, each, strict=True))[1:]:
        yield f"Plain queue, sampling included, against {name}", f"{seconds / each[0]:.0f} times"
    for name, (simulate, count) in sides.items():
        on_time, requests = simulate(max(count, 60)).T
        shares, errors = (
            on_time.sum(axis=1) / requests.sum(axis=1),
            (on_time / requests).std(axis=1) / len(on_time.T) ** 0.5,
        )
        yield (
            f"Its attainment by priority, {name}",
            ", ".join(f"{s:.1%} ± {2 * e:.1%}" for s, e in zip(shares, errors, strict=True)),
        )


def _floor_and_threads() -> Iterator[Row]:
    simulators = [Simulator(_SYSTEM, _DEMAND, threads) for threads in (1, 2)]
    blocks, rng = 200, generator(0)
    count = round(simulators[0].sampler.requests_per_replication * simulators[0].block)

    def draw_alone() -> None:
        for _ in range(blocks):
            rng.standard_exponential(count), rng.random(count), rng.lognormal(size=count)

    afresh = [
        lambda one=one: Replications(one, 0, Stream.SCORE).stats(SS1_STAFFING, blocks) for one in simulators
    ]
    floor, one, two = _seconds(draw_alone, *afresh) / (blocks * count) * 1e9
    yield (
        "Drawing, simulating and counting a request, against its three NumPy draws",
        f"{one / floor:.1f} times ({one:.0f} ns against {floor:.0f})",
    )
    yield "Two threads against one", f"{one / two:.2f} times"


def _papers_budget() -> Iterator[Row]:
    problem = ceiling.build_problem(Simulator(_SYSTEM, _DEMAND), SearchSettings(constants="paper"))
    (seconds,) = _seconds(lambda: sasoc_stage.run_sasoc(problem, warm_start.cover(problem)), rounds=1)
    yield "The paper's budget: 1,000 iterations of 20 replications", f"{seconds:.1f} s"


def _curvature() -> Iterator[Row]:
    for size in (18, 200):
        spectrum = Spectrum(SASOC.least_eigenvalue, keep_trace=True)
        column, row = generator(0).choice([-2.0, 2.0], (2, size))
        updates = (
            Inverted(size, spectrum, diagonal=False).update,
            Woodbury(size, spectrum).update,
            partial(woodbury, np.eye(size)),
        )
        times = _seconds(*(partial(update, column, row, 0.002) for update in updates), rounds=101) * 1e6
        yield (
            f"Hessian update at {size} cells: SASOC-H, SASOC-W, Woodbury's step alone",
            ", ".join(f"{t:,.0f}" for t in times) + " µs",
        )


def main() -> None:
    parts = _full_model, _desk_rules, _plain_queue, _floor_and_threads, _papers_budget, _curvature
    print_table(["Work", "Measured"], [row for part in parts for row in part()])


if __name__ == "__main__":
    main()
