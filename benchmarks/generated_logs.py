"""Logs and a configuration for the generated systems, as a user would have them."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.demand.synthetic import generate_history
from sasoc_engine.model.system import WEEK_HOURS, WEEKDAYS, ServiceSystem, Shift, Sla, Window
from sasoc_flows.apps.demo.generator import log_of
from sasoc_flows.inputs.configuration import load_config

_WEEKS = 26
_CONFIG = """
timezone = "UTC"
as_of = {as_of}
[logs]
paths = ["*.csv"]
[defaults]
priorities = {priorities}
skills = {skills}
skill_cost = {{ {skill_cost} }}
internal_customers = {internal}
preempt = {preempt}
shifts = [{shifts}]
slas = [{slas}]
"""


def write_logs(folder: Path, system: ServiceSystem, demands: Mapping[str, DemandModel]) -> Path:
    """Systems that share all their rules, and differ in demand."""
    demand = next(iter(demands.values()))
    slas = (
        f'{{ priority = "{s.priority}", target = {s.target}, within = "{s.within_minutes}m", '
        f'measure = "{s.measure}" }}'
        for s in system.slas
    )
    text = _CONFIG.format(
        as_of=demand.week_start,
        priorities=json.dumps(system.priorities),
        skills=json.dumps(system.skills),
        skill_cost=", ".join(map("{} = {}".format, system.skills, system.skill_costs)),
        internal=json.dumps(system.internal_customers),
        preempt=json.dumps(system.preempt),
        shifts=", ".join(map(_shift, system.shifts)),
        slas=", ".join(slas),
    )
    folder.mkdir()
    path = folder / "sasoc.toml"
    path.write_text(text + "".join(f"[systems.{name}]\n" for name in demands))
    for seed, (name, truth) in enumerate(demands.items()):
        log = log_of(load_config(path), name, generate_history(truth, [1] * _WEEKS, seed))
        log.to_csv(folder / f"{name}.csv", index=False)
    return path


def _shift(shift: Shift) -> str:
    """One that keeps the same whole hours on days in a row."""
    first_day, hour = divmod(shift.windows[0].start_minute // 60, 24)
    days = f"{WEEKDAYS[first_day][:3]}-{WEEKDAYS[(first_day + len(shift.windows) - 1) % 7][:3]}"
    end = (hour + shift.windows[0].minutes // 60 - 1) % 24 + 1
    hours = f'start = "{hour:02}:00", end = "{end:02}:00"'
    return f'{{ name = "{shift.name}", days = "{days}", {hours}, cost = {shift.cost} }}'


def call_centre() -> tuple[ServiceSystem, DemandModel]:
    """One skill, two shifts and 35,000 calls a week."""
    shifts = tuple(
        Shift(name, tuple(Window((24 * day + hour) * 60, 12 * 60) for day in range(7)))
        for name, hour in (("day", 8), ("night", 20))
    )
    system = ServiceSystem(
        "centre", ("P1",), ("agent",), (1,), shifts, (Sla("P1", 0.8, 1, measure="response"),)
    )
    hours = np.arange(WEEK_HOURS)
    profile = (0.25 + np.exp(-0.5 * ((hours % 24 - 13) / 3.5) ** 2)) * np.where(hours < 120, 1, 0.6)
    rates = 35_000 * profile[None, None] / profile.sum()
    effort = Effort(np.full((1, 1), np.log(5) - 0.18), np.full((1, 1), 0.6), np.full((1, 1), np.inf))
    mix = np.ones((1, 1, 1))
    return system, DemandModel(
        date(2026, 1, 5), ("A",), rates, mix, effort, week_cv=0.04, day_cv=0.08, hour_cv=0.08
    )
