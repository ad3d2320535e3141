"""The desks that `benchmarks.speed` times. Each is written into a folder of its own."""

import math
import subprocess
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import public_logs
from benchmarks.cases import desk
from benchmarks.generated_logs import write_logs
from benchmarks.paper import paper_systems
from benchmarks.peers.centre import Centre
from benchmarks.peers.phones import presence, write_log

_WEEKS = 8
# Each shift's days, its first hour, and its people at 30,000 calls a week.
_SHIFTS = {
    "early": ("Mon-Fri", range(5), 8, 28),
    "day": ("Mon-Fri", range(5), 9, 22),
    "middle": ("Mon-Fri", range(5), 10, 4),
    "late": ("Mon-Fri", range(5), 12, 10),
    "saturday": ("Sat", range(5, 6), 9, 5),
}
_SHIFT = """
[[systems.centre.shifts]]
name = "{}"
days = "{}"
start = "{:02}:00"
end = "{}:00"
breaks = [{{ length = "30m", earliest = "3h", latest = "5h" }}]
"""
_CENTRE = """
as_of = 2026-03-02
[logs]
paths = ["log.csv"]
[logs.columns]
customer = "queue"
started_at = "started_at"
resolved_at = "resolved_at"
outcome = "outcome"
agent = "agent"
[systems.centre]
slas = [{{ target = 0.8, within = "30s", measure = "response" }}]
hiring = {{ employed = {{ agent = {} }} }}
"""
_QUEUES = {"orders": 0.35, "billing": 0.25, "faults": 0.2, "moves": 0.12, "complaints": 0.08}


def _drafted(data_set: str, file: str, folder: Path, sasoc: Path) -> Path:
    """By the installation that is timed, as its own users would have it."""
    folder.mkdir()
    (folder / file).symlink_to(public_logs.folder(data_set) / file)
    subprocess.run(
        [sasoc, "init", file], cwd=folder, check=True, stdin=subprocess.DEVNULL, capture_output=True
    )
    return folder / "sasoc.toml"


def _centre(centre: Centre, folder: Path, _sasoc: Path) -> Path:
    """With outcomes, agents, five queues, and breaks that are taken in turn."""
    agents = []
    for _, days, hour, people in _SHIFTS.values():
        for person in range(math.ceil(people * (centre.weekly_calls / 30_000) ** 0.85)):
            pause = hour + 3 + person % 5 / 2
            agents.append(presence((hour, pause, 1), (pause + 0.5, hour + 8, 1), days=days).any(axis=0))
    rng = np.random.default_rng(0)
    folder.mkdir()
    path = folder / "log.csv"
    write_log(path, [centre.calls(rng, week) for week in range(_WEEKS)], np.array(agents))
    log = pd.read_csv(path)
    log.assign(queue=rng.choice(list(_QUEUES), len(log), p=list(_QUEUES.values()))).to_csv(path, index=False)
    shifts = (_SHIFT.format(name, days, hour, hour + 8) for name, (days, _, hour, _) in _SHIFTS.items())
    (folder / "sasoc.toml").write_text(_CENTRE.format(len(agents)) + "".join(shifts))
    return folder / "sasoc.toml"


def _like_ss1(systems: int, volume: float, folder: Path, _sasoc: Path) -> Path:
    system, demand = paper_systems()["SS1"]
    return write_logs(folder, system, {f"S{number}": demand.scaled(volume) for number in range(systems)})


def _small(systems: int, folder: Path, _sasoc: Path) -> Path:
    """Teams of about five, with one skill and three shifts."""
    system, demand = desk("6-shifts")
    shifts = tuple(shift for shift in system.shifts if shift.name.startswith("day 1"))
    system = replace(system, skills=("low", "medium", "high"), shifts=shifts)
    sizes = np.random.default_rng(0).uniform(0.02, 0.08, systems)
    return write_logs(folder, system, {f"S{number}": demand.scaled(one) for number, one in enumerate(sizes)})


def _many_shifts(folder: Path, _sasoc: Path) -> Path:
    system, demand = desk("24-shifts*8")
    demand = replace(demand, week_cv=0.05, day_cv=0.1, hour_cv=0.1)
    return write_logs(folder, replace(system, skills=("low", "medium", "high")), {"large": demand})


# Each takes a new folder and the `sasoc` command, and returns the configuration.
DESKS: dict[str, Callable[[Path, Path], Path]] = {
    "bank": partial(_drafted, "technion_bank", "january_to_april_1999.csv.gz"),
    "uci": partial(_drafted, "uci_servicenow", "incident_event_log.csv.gz"),
    "centre": partial(_centre, Centre(30_000)),
    "uneven-centre": partial(_centre, Centre(30_000, day_cv=0.15)),
    "centre/10": partial(_centre, Centre(3_000)),
    "five-people": partial(_centre, Centre(500)),
    "ss1": partial(_like_ss1, 1, 1),
    "ss1*10": partial(_like_ss1, 1, 10),
    "10-systems": partial(_small, 10),
    "100-systems": partial(_small, 100),
    "24-shifts": _many_shifts,
}
