"""What designed shifts save over the usual ones, beside Erlang C with covering over the same candidates.

python -m benchmarks.design [--quick] [--timed] [DESK]...

The desks are three generated ones that never close, the five benchmark systems, and the bank of the public
logs. They run side by side, one core each. --timed instead designs one generated desk on all cores, and
gives its time and memory. Erlang C needs the `peers` extra.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks import public_logs
from benchmarks.paper import paper_systems
from benchmarks.tables import print_table
from sasoc_engine.decisions.shifts.designer import design_shifts
from sasoc_engine.decisions.shifts.options import without_empty_shifts
from sasoc_engine.decisions.shifts.rules import ShiftRules, candidate_shifts
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import WEEK_HOURS, ServiceSystem, Shift, Sla, Staffing, Window
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests

_GENERATED = ("desk-1", "desk-2", "desk-3")
_JUDGE_SEED = 1_000
_JUDGE_BLOCKS = 256
_FULL_TIME = {"mon-fri": range(5), "wed-sun": range(2, 7)}  # these overlap in the middle of the week
_WEEKEND_CREW = {"mon-fri": range(5), "sat-sun": range(5, 7)}


def _usual_shifts(crews: dict[str, range]) -> tuple[Shift, ...]:
    """Three shifts of eight hours, on the days of each crew."""
    return tuple(
        Shift(f"{name}-{hour}", tuple(Window((24 * day + hour) * 60, 480) for day in days))
        for name, days in crews.items()
        for hour in (0, 8, 16)
    )


def round_the_clock(seed: int, weekly_requests: float = 2_000) -> tuple[ServiceSystem, DemandModel]:
    """A desk that never closes, with three skills, deadlines of 3 to 6 hours and six usual shifts."""
    rng = np.random.default_rng(seed)
    hours = np.arange(WEEK_HOURS)
    from_peak = (hours + 0.5 - rng.uniform(10, 16) + 12) % 24 - 12
    hump = rng.uniform(2, 5) * np.exp(-0.5 * (from_peak / rng.uniform(2.5, 4)) ** 2)
    profile = (1 + hump) * np.where(hours < 120, 1, rng.uniform(0.3, 0.8))
    minutes = np.tile([40.0, 55.0, 70.0], (3, 1)) * rng.uniform(0.8, 1.1)
    sigma = np.full(minutes.shape, 0.5)
    demand = DemandModel(
        week_start=date(2026, 1, 5),
        customers=("all",),
        rates=np.outer([0.15, 0.35, 0.5], profile / profile.sum())[None] * weekly_requests,
        mix=np.tile([0.5, 0.3, 0.2], (1, 3, 1)),
        effort=Effort(np.log(minutes) - sigma**2 / 2, sigma, np.full(sigma.shape, np.inf)),
        week_cv=0.04,
        day_cv=0.06,
    )
    shifts = _usual_shifts(_FULL_TIME)
    slas = (Sla("P1", 0.9, 180), Sla("P2", 0.9, 240), Sla("P3", 0.9, 360))
    skills = ("low", "medium", "high")
    return ServiceSystem(f"desk-{seed}", ("P1", "P2", "P3"), skills, (1.0, 1.25, 1.6), shifts, slas), demand


def _desk(name: str) -> tuple[ServiceSystem, DemandModel, ShiftRules]:
    """The rules are the defaults, widened to the kinds of shift that the desk already works."""
    if name in _GENERATED:
        return *round_the_clock(_GENERATED.index(name) + 1), ShiftRules()
    if name != "bank":
        return *paper_systems()[name], ShiftRules(days_in_a_row=(2, 5))
    config = public_logs.load("technion_bank")
    desk = model_desk(config, name, read_requests(config, config.as_of), config.as_of)
    hours = tuple(window for shift in desk.system.shifts for window in shift.windows)
    return desk.system, desk.fit.demand, ShiftRules((300, 420, 480), (1, 5), open=hours)


def _holds(system: ServiceSystem, demand: DemandModel, staffing: Staffing) -> str:
    """Whether, on fresh traces, no constraint is missed by more than sampling error."""
    simulator = Simulator(system, demand, threads=1)
    stats = Replications(simulator, _JUDGE_SEED, Stream.SCORE).stats(staffing, _JUDGE_BLOCKS)
    return "no" if simulator.constraints.refuted(stats).any() else "yes"


def _erlang(system: ServiceSystem, demand: DemandModel, rules: ShiftRules) -> list[object]:
    """The cheaper of the peer's two ways that holds, or else the dearer. It may use any number of shifts."""
    from benchmarks.peers import erlang

    offered = replace(system, shifts=candidate_shifts(rules, system))
    ways = (erlang.pooled, erlang.by_skill)[: len(system.skills)]
    plans = [without_empty_shifts(offered, staff(offered, demand)) for staff in ways]
    for used, staffing in sorted(plans, key=lambda plan: plan[0].cost(plan[1])):
        if (holds := _holds(used, demand, staffing)) == "yes":
            break
    return [f"{used.cost(staffing):.2f}", len(used.shifts), holds]


def _weekend_crew(
    system: ServiceSystem, demand: DemandModel, settings: SearchSettings, designed_cost: float
) -> list[object]:
    """What a planner who may hire part-timers would do with no design, and what the design saves on that."""
    usual = replace(system, shifts=_usual_shifts(_WEEKEND_CREW))
    score = recommend(usual, demand, settings).score
    return [
        f"{score.cost:.2f}",
        f"{1 - designed_cost / score.cost:.1%}",
        _holds(usual, demand, score.staffing),
    ]


def _row(name: str, quick: bool) -> list[object]:
    system, demand, rules = _desk(name)
    settings = SearchSettings(threads=1, iterations=100 if quick else None)
    design = design_shifts(system, demand, rules, settings)
    designed = design.designed
    # With the design's own seed a weekly run repeats its staffing exactly, so another is the real test.
    again = recommend(designed.system, demand, replace(settings, seed=1)).score
    # The other desks have short weekend shifts already.
    crew = _weekend_crew(system, demand, settings, designed.score.cost) if name in _GENERATED else ["-"] * 3
    row = [
        name,
        f"{design.current.score.cost:.2f}",
        f"{designed.score.cost:.2f}",
        len(designed.system.shifts),
        "-" if design.saving is None else f"{design.saving:.1%}",
        _holds(designed.system, demand, designed.score.staffing),
        f"{again.cost / designed.score.cost - 1:+.1%}",
        *crew,
        *_erlang(system, demand, rules),
    ]
    print(row, design.cost_by_shifts, file=sys.stderr, flush=True)
    return row


def _timed(quick: bool) -> None:
    system, demand = round_the_clock(1, 200 if quick else 2_000)
    began = time.perf_counter()
    design = design_shifts(system, demand, ShiftRules(), SearchSettings())
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    row = [
        f"{demand.weekly_requests:,.0f}",
        design.candidates,
        f"{seconds:.0f}",
        f"{time.process_time():.0f}",
        f"{peak:.0f}",
    ]
    print_table(["Requests a week", "Candidates", "Seconds", "CPU seconds", "Peak MB"], [row])


def main() -> None:
    everything = [*_GENERATED, *paper_systems(), *([] if public_logs.missing("technion_bank") else ["bank"])]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("desks", nargs="*")
    parser.add_argument("--quick", action="store_true", help="one desk and a short search")
    parser.add_argument("--timed", action="store_true")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    options = parser.parse_args()
    if options.timed:
        _timed(options.quick)
        return
    names = options.desks or everything[: 1 if options.quick else None]
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        rows = pool.starmap(_row, [(name, options.quick) for name in names], chunksize=1)
    ours = ["Today's shifts", "Designed", "Shifts", "Saving", "Holds", "Planned with another seed"]
    crew = ["Mon-Fri and Sat-Sun", "Saving", "Holds"]
    print_table(["Desk", *ours, *crew, "Erlang C", "Shifts", "Holds"], rows)


if __name__ == "__main__":
    main()
