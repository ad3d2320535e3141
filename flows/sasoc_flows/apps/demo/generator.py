"""The demo's configuration and synthetic logs.

`python -m sasoc_flows.apps.demo.generator FOLDER` writes them.
"""

import sys
from dataclasses import dataclass
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from sasoc_engine.demand.history import History
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.demand.synthetic import generate_history
from sasoc_engine.model.system import WEEK_HOURS, Floats
from sasoc_flows.apps.demo.outcomes import Habits, outcomes_of
from sasoc_flows.inputs.configuration import (
    current_staffing,
    load_config,
    planned_monday,
    resolve_as_of,
    service_system,
)
from sasoc_schemas.config import Config

_WEEKS = 26
_CUSTOMERS = {"Alder Bank": 0.38, "Birch Retail": 0.27, "Cedar Health": 0.17, "Dune Energy": 0.08}
_INTERNAL = 0.1  # of the requests, all of the last priority
_PRIORITIES = np.array([0.1, 0.3, 0.6])
_MIX = np.array([[0.35, 0.35, 0.3], [0.5, 0.3, 0.2], [0.6, 0.3, 0.1]])  # by priority and complexity
_SIGMA = 0.6

_DAY, _HOUR = np.divmod(np.arange(WEEK_HOURS), 24)


def _hump(at: float, width: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((_HOUR + 0.5 - at) / width) ** 2))


@dataclass(frozen=True, eq=False)
class _Recipe:
    weekly_requests: float
    profile: Floats
    mean_minutes: tuple[float, float, float]  # by complexity
    habits: Habits
    growth: float = 0.0  # a week
    day_cv: float = 0.0
    hour_cv: float = 0.0
    holiday_share: float = 1.0


_DESKS = {
    "unix": _Recipe(
        750,
        (1 + 1.2 * _hump(13, 4)) * np.where(_DAY < 5, 1, 0.6),
        (45, 55, 70),
        Habits(6, hold_shares=(0, 0.15, 0.25), hold_hours=10, wait_shares=(0, 0.1, 0.2), wait_hours=8),
        holiday_share=0.6,
    ),
    "workplace": _Recipe(
        900,
        np.where(
            _DAY < 5,
            (0.15 + _hump(9.5, 1.3) * np.where(_DAY, 1, 1.8) + 0.6 * _hump(14, 1.8)) * (abs(_HOUR - 13) <= 6),
            0.08 * (abs(_HOUR - 12) <= 3),
        ),
        (28, 38, 55),
        Habits(3, hold_shares=(0, 0.05, 0.2), hold_hours=4, wait_shares=(0, 0.05, 0.15), wait_hours=6),
        growth=0.008,
        day_cv=0.2,
        hour_cv=0.3,
        holiday_share=0.2,
    ),
}


def write_demo(folder: Path) -> Path:
    """Write the configuration and 26 weeks of logs, the same every time. Returns the configuration's path."""
    path = folder / "sasoc.toml"
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    path.write_bytes(files(__package__).joinpath("sasoc.toml").read_bytes())
    config = load_config(path)
    week_start = planned_monday(resolve_as_of(config, None))
    for seed, (name, desk) in enumerate(_DESKS.items()):
        volumes = [(1 + desk.growth) ** week for week in range(-_WEEKS, 0)]
        history = generate_history(_truth(desk, week_start), volumes, seed)
        holidays = config.systems[name].days_off(history.start, week_start - timedelta(days=1))
        stays = np.random.default_rng(seed).random(len(history.minute)) < desk.holiday_share
        log = log_of(config, name, history)[stays | ~history.hours_on(holidays).ravel()[history.hour]]
        system = service_system(config, name, week_start)
        staffing = current_staffing(config, name)
        assert staffing is not None
        log = log.join(outcomes_of(log, system, staffing, desk.habits, week_start, seed))
        # No time stamp in the archive, so its fingerprint never changes.
        compression = {"method": "gzip", "compresslevel": 6, "mtime": 0}
        file = folder / "logs" / f"synthetic-{name}.csv.gz"
        log.to_csv(file, index=False, compression=compression, lineterminator="\n")
    _write_people(config)
    return path


def _write_people(config: Config) -> None:
    """Numbered, and as many as are employed."""
    for system in config.systems.values():
        if system.roster and system.roster.people and system.hiring:
            skills = [skill for skill, people in system.hiring.employed.items() for _ in range(people)]
            lines = [
                f"Agent {number},{skill},{system.contract_hours:g}\n"
                for number, skill in enumerate(skills, 1)
            ]
            system.roster.people.write_bytes("".join(["person,skill,hours\n", *lines]).encode())


def log_of(config: Config, name: str, history: History) -> pd.DataFrame:
    """A history as the rows of an export, under the default headers. Times are on the wall clock."""
    system = config.systems[name]
    wall = pd.Timestamp(history.start) + pd.to_timedelta((history.minute * 60).astype(np.int64), unit="s")
    exists = wall.tz_localize(config.timezone, np.ones(len(wall), np.bool_), nonexistent="NaT").notna()
    rows = {
        "id": [f"{name}-{number:06}" for number in range(1, len(wall) + 1)],
        "opened_at": wall,
        "system": name,
        "customer": np.array(history.customers)[history.customer],
        "priority": np.array(system.priorities)[history.priority],
        "complexity": np.array(system.skills)[history.complexity],
        "effort_minutes": history.effort_minutes.round(1),
    }
    return pd.DataFrame(rows)[exists]


def _truth(desk: _Recipe, week_start: date) -> DemandModel:
    classes = np.vstack([np.outer(list(_CUSTOMERS.values()), _PRIORITIES), [0, 0, _INTERNAL]])
    mu = np.log(np.tile(desk.mean_minutes, (len(_PRIORITIES), 1))) - _SIGMA**2 / 2
    return DemandModel(
        week_start,
        customers=(*_CUSTOMERS, "internal"),
        rates=desk.weekly_requests * classes[..., None] * desk.profile / desk.profile.sum(),
        mix=np.tile(_MIX, (len(classes), 1, 1)),
        effort=Effort(mu, np.full(mu.shape, _SIGMA), np.full(mu.shape, 480.0)),
        day_cv=desk.day_cv,
        hour_cv=desk.hour_cv,
    )


if __name__ == "__main__":
    print(write_demo(Path(sys.argv[1])))
