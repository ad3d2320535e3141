"""`replan` against the truth, on generated weeks with three people off from Wednesday; and its speed.

python -m benchmarks.replan [--quick]
"""

import argparse
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import sasoc
from benchmarks.peers.phones import MONDAY, WEEK, WITHIN, Phones, answered, presence, write_log
from benchmarks.processes import OURS, measure
from benchmarks.tables import print_table
from sasoc_engine.simulation.intervals.week import intervals_of
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with
from sasoc_flows.store.desks import stored_desk

PAST_WEEKS = 10
WEDNESDAY_MINUTE = 2 * 1440 + 10 * 60
WEDNESDAY = MONDAY + timedelta(weeks=PAST_WEEKS, minutes=WEDNESDAY_MINUTE)

_CONFIGURATION = """
as_of = {as_of}
[logs]
paths = ["calls.csv"]
[logs.columns]
started_at = "started_at"
resolved_at = "resolved_at"
agent = "agent"
outcome = "outcome"
[systems.phones]
shifts = [
  {{ name = "early", days = "Mon-Fri", start = "08:00", end = "14:00" }},
  {{ name = "late", days = "Mon-Fri", start = "14:00", end = "20:00" }},
]
slas = [{{ target = 0.8, within = "30s", measure = "response" }}]
max_occupancy = 1
"""
_DESKS = {
    "Small": (Phones(70), 9),
    "Medium": (Phones(160), 18),
    "Weeks differ": (Phones(110, week_cv=0.1), 13),
}


def write_phones(folder: Path, phones: Phones, agents: int, seed: int) -> tuple[Path, float]:
    """The configuration, and how busy the running week truly is. The log holds all of that week."""
    rng = np.random.default_rng(seed)
    levels = rng.lognormal(0, phones.week_cv, PAST_WEEKS + 1)
    weeks = [phones.calls(rng, number, level) for number, level in enumerate(levels)]
    write_log(folder / "calls.csv", weeks, presence((8, 14, agents), (14, 20, agents)))
    config = folder / "sasoc.toml"
    config.write_text(_CONFIGURATION.format(as_of=(MONDAY + timedelta(weeks=PAST_WEEKS)).date()))
    return config, float(levels[-1])


def replanned(config: Path, agents: int, absent: int = 3) -> sasoc.Replan:
    roster = pd.DataFrame({"shift": ["early", "late"], "skill": "agent", "workers": agents})
    return sasoc.replan(config, "phones", WEDNESDAY, staffing=roster, absent={"early": absent})


def truth(phones: Phones, level: float, agents: int, cover: pd.DataFrame, futures: int) -> float:
    """The mean share on time of the rest of the week, with that cover."""
    present = presence((8, 14, agents), (14, 20, agents))
    present[:3, WEDNESDAY_MINUTE:] = False
    for start, end, workers in zip(cover["start"], cover["end"], cover["workers"], strict=True):
        hours = (start.hour + start.minute / 60, end.hour + end.minute / 60, workers)
        present = np.r_[present, presence(hours, days=range(start.weekday(), start.weekday() + 1))]
    rng = np.random.default_rng(1_000)
    on_time = []
    for _ in range(futures):
        calls = phones.calls(rng, 0, level)
        calls = calls[calls[:, 0] > 2 * 1440]
        on_time += (answered(calls, present)[0] <= WITHIN)[calls[:, 0] % WEEK >= WEDNESDAY_MINUTE].tolist()
    return float(np.mean(on_time))


def _accuracy(name: str, seed: int) -> list[float]:
    phones, agents = _DESKS[name]
    with TemporaryDirectory() as folder:
        config, level = write_phones(Path(folder), phones, agents, seed)
        result = replanned(config, agents)
    cover = result.cover
    without, with_cover = (truth(phones, level, agents, rows, 20) for rows in (cover[:0], cover))
    return [
        result.attainment or 0,
        without,
        result.cover_hours,
        result.attainment_with_cover or 0,
        with_cover,
    ]


def _speed(hourly: int) -> None:
    """Whole commands, as a user gives them. `sasoc check` stands for reading the log."""
    agents = round(hourly / 12 * 1.2)
    with TemporaryDirectory() as name:
        folder = Path(name)
        config, _ = write_phones(folder, Phones(hourly), agents, 0)
        (folder / "roster.csv").write_text(f"shift,skill,workers\nearly,agent,{agents}\nlate,agent,{agents}")
        replan = [OURS, "replan", config, "--system", "phones", "--from", WEDNESDAY, "--absent", "early=3"]
        reading, _ = measure([OURS, "check", config], folder)
        unpublished, _ = measure([*replan, "--staffing", folder / "roster.csv"], folder)
        weekly, _ = measure([OURS, "run", config], folder)
        published, _ = measure(replan, folder)
        desk = stored_desk(folder / "out", "phones")

    simulator = Simulator(desk.system, desk.demand)
    score = score_with(simulator, np.full((2, 1), agents), seed=0, replications=2)
    intervals_of(simulator, score, seed=0, blocks=1)  # so that nothing is timed while it loads
    started = time.perf_counter()
    intervals_of(simulator, score, seed=0)
    intervals = time.perf_counter() - started
    allowed = reading + weekly / 4
    rows = [
        ["`replan` of a published plan, over reading and a quarter of a run", f"{published / allowed:.2f}"],
        ["The same where it must fit and check the desk first", f"{unpublished / allowed:.2f}"],
        ["Intervals, over a run", f"{intervals / weekly:.1%}"],
    ]
    print_table([f"{desk.demand.weekly_requests:,.0f} calls a week", "Time"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one week, and a tenth of the calls")
    quick = parser.parse_args().quick
    cases = [(name, seed) for name in _DESKS for seed in range(7)][: 1 if quick else None]
    results = np.array([_accuracy(*case) for case in cases])
    header = ["Desk", "Stated", "True", "Hours of cover", "Stated with it", "True with it"]
    shown = (
        [name, f"{a:.1%}", f"{b:.1%}", f"{hours:.0f}", f"{c:.1%}", f"{d:.1%}"]
        for (name, _), (a, b, hours, c, d) in zip(cases, results, strict=True)
    )
    print_table(header, shown)
    print(f"Mean error: {100 * abs(results[:, 0] - results[:, 1]).mean():.1f} points.\n")
    _speed(58 if quick else 583)


if __name__ == "__main__":
    main()
