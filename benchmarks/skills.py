"""Queues, skill sets and chats: what a log shows of them, what training saves, and what a large centre costs.

python -m benchmarks.skills [--quick] [sets | chats | training | large]...

The logs come from `peers/skilled_centre.py`. The last table needs pyworkforce (`make peers`).
"""

import resource
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.peers.skilled_centre import Line, SkilledCentre, hidden_sets
from benchmarks.tables import print_chosen
from sasoc_engine.calibration.results import Check, Validation
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.decisions.shifts.pooling import pooled
from sasoc_engine.demand.model import DemandModel, Effort, Fit
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import WEEK_HOURS, ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.planning import plan_week
from sasoc_flows.answers import validate
from sasoc_flows.answers.questions import Validate
from sasoc_flows.inputs.draft.drafting import draft_config
from sasoc_schemas.config import Config

_QUICK = "--quick" in sys.argv
_MONDAY = date(2026, 1, 5)
_Rows = Iterator[Sequence[str]]


def drafted(centre: SkilledCentre, folder: Path, weeks: int, kind: str = "Call", seed: int = 0) -> Config:
    """As `sasoc init` would, and saved beside the log."""
    draft = draft_config([centre.write(folder, weeks, seed, kind)], folder / "sasoc.toml", timezone="UTC")
    (folder / "sasoc.toml").write_text(draft.text, encoding="utf-8")
    return draft.config


def _checked(config: Config) -> Validation:
    [check] = validate.answer(config, Validate()).systems.values()
    return check.validation


def _sets() -> _Rows:
    yield ["Centre", "Queues", "True sets", "Drafted", "Of those, true", "The worst queue's replay, points"]
    for seed in range(101, 102 if _QUICK else 109):
        centre = hidden_sets(seed)
        with TemporaryDirectory() as folder:
            config = drafted(centre, Path(folder), 6, seed=seed)
            worst = max((one.simulated - one.real for one in _checked(config).by_queue()), key=abs)
        found = {frozenset(own) for system in config.systems.values() for own in system.takes.values()}
        counts = seed, len(centre.lines), len(centre.groups), len(found)
        yield [*map(str, counts), str(len(found & set(map(frozenset, centre.groups)))), f"{100 * worst:+.1f}"]


def _chats() -> _Rows:
    yield ["Agents", "Spread of effort", "True speeds", "Drafted", "The replay's error, points"]
    for agents, chats, speeds, sigma in (5, 2400, (1, 1.7, 2.5), 0.6), (12, 4000, (1, 1.5), 0.9):
        centre = SkilledCentre({"web": Line(chats, 10)}, {("web",): agents}, speeds, sigma)
        with TemporaryDirectory() as folder:
            config = drafted(centre, Path(folder), 6, "Chat")
            error = _checked(config).error or 0
        yield [
            str(agents),
            str(sigma),
            str(speeds),
            str(config.systems["web"].concurrency),
            f"{100 * error:.1f}",
        ]


def _demand(hourly: np.ndarray, shares: np.ndarray, minutes: np.ndarray, sigma: float) -> DemandModel:
    mu = np.log(minutes)[None] - sigma**2 / 2
    effort = Effort(mu, np.full_like(mu, sigma), np.full_like(mu, np.inf))
    return DemandModel(_MONDAY, ("all",), hourly[None, None], shares[None, None], effort)


def six_queues(hours: int = WEEK_HOURS) -> tuple[ServiceSystem, DemandModel]:
    """Wallace and Whitt's setting: 14 Erlangs each, for which Erlang C wants 18 specialists each."""
    names = tuple("abcdef")
    slas = tuple(Sla("all", 0.8, 0.5, measure="response", queue=name) for name in names)
    always = (Shift("always", (Window(0, 60 * WEEK_HOURS),)),)
    takes = tuple((name,) for name in names)
    system = ServiceSystem("six", ("all",), names, (1,) * 6, always, slas, max_occupancy=1, takes=takes)
    hourly = np.where(np.arange(WEEK_HOURS) < hours, 6 * 14 * 6.0, 0)
    # This lognormal varies as much as their exponential.
    return system, _demand(hourly, np.full(6, 1 / 6), np.full(6, 10.0), np.sqrt(np.log(2)))


def _training() -> _Rows:
    yield ["People", "May learn", "Learn", "Pairs", "The worst queue", "Holds"]
    system, demand = six_queues()
    for people, learners in [(95, 95)] if _QUICK else [(108, 0), (95, 0), (95, 20), (95, 95), (94, 94)]:
        team = Team(Simulator(system, demand), np.full((1, 6), 18), 0)
        result = allocate([team], Pool(people, learners=learners), SearchSettings())
        found = result.teams[0].score
        counts = people, learners, sum(one.workers for one in result.lessons), len(result.lessons)
        worst = min(one.attainment or 0 for one in found.slas)
        yield [*map(str, counts), f"{worst:.1%}", "no" if found.breaches else "yes"]


def _large_centre() -> tuple[ServiceSystem, DemandModel]:
    """30,000 calls in eight queues, each with its own SLA. Each skill takes one, and helps with the next."""
    names = tuple(f"q{number}" for number in range(8))
    shifts = tuple(
        Shift(f"from {hour}", tuple(Window((24 * day + hour) * 60, 8 * 60) for day in range(5)))
        for hour in (7, 9, 11, 13)
    )
    system = ServiceSystem(
        "centre",
        ("all",),
        names,
        (1,) * 8,
        shifts,
        tuple(Sla("all", 0.8, 1 / 3, measure="response", queue=name) for name in names),
        behaviour=Behaviour(Delay(3), finish_at_shift_end=True),
        takes=tuple((name,) for name in names),
        helps=tuple((name,) for name in (*names[1:], names[0])),
    )
    hour = np.arange(WEEK_HOURS) % 24
    profile = (
        np.exp(-0.5 * ((hour - 13.5) / 3.5) ** 2) * (hour >= 7) * (hour < 21) * (np.arange(WEEK_HOURS) < 120)
    )
    sizes = np.linspace(3, 1, 8)
    demand = _demand(30_000 * profile / profile.sum(), sizes / sizes.sum(), np.linspace(4, 7, 8), 0.6)
    return system, replace(demand, week_cv=0.03, day_cv=0.05)


def _planned(system: ServiceSystem, demand: DemandModel) -> tuple[Score, float, float]:
    """With its seconds and its peak megabytes."""
    cells = demand.effort.mu.shape
    fit = Fit(demand, 0, (), demand.rates[0, 0], np.zeros(cells, np.int64), np.zeros(cells, np.bool_), ())
    started = time.perf_counter()
    result = plan_week(Desk(system, fit, Check(Validation("unchecked", ())), SearchSettings()))
    seconds = time.perf_counter() - started
    assert result.recommendation
    return result.recommendation.score, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _large() -> _Rows:
    from benchmarks.peers import erlang

    yield ["Plan", "Cost", "Holds on fresh weeks", "Time over the pooled desk's", "Peak MB"]
    system, demand = _large_centre()
    desks = {"Pooled": pooled(system, demand), "Eight queues": (system, demand)}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        plans = {name: pool.submit(_planned, *desk).result() for name, desk in desks.items()}
    for name, (plan, seconds, megabytes) in plans.items():
        fresh = score(*desks[name], plan.staffing, seed=1, replications=100)
        ratio = seconds / plans["Pooled"][1]
        yield [
            name,
            f"{plan.cost:.0f}",
            "no" if fresh.breaches else "yes",
            f"{ratio:.1f}",
            f"{megabytes:,.0f}",
        ]
    apart = score(system, demand, erlang.by_skill(system, demand), seed=1, replications=100)
    yield ["Erlang C for each queue", f"{apart.cost:.0f}", "no" if apart.breaches else "yes", "", ""]


if __name__ == "__main__":
    print_chosen({"sets": _sets, "chats": _chats, "training": _training, "large": _large})
