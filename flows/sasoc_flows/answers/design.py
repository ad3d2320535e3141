"""Designs one system's shifts, on the desk that a weekly run would plan."""

import json
import math
from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral
from typing import Any

from sasoc_engine.calibration.results import Validation
from sasoc_engine.decisions.shifts.designer import design_shifts
from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.decisions.shifts.rules import MOST_SHIFTS, Premium, ShiftRules, allowed_shifts
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import Break
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.text.formatting import counted, duration, listed
from sasoc_flows.text.hours import shift_hours
from sasoc_flows.wording import messages, reason_of
from sasoc_flows.wording.design import verdict
from sasoc_schemas.config import SystemConfig
from sasoc_schemas.spelling import spell_minutes

_MOST_CANDIDATES = 10_000
_DEFAULTS = {"cost": 1, "breaks": []}  # of a shift's keys


@dataclass(frozen=True, eq=False)
class DesignedDesk:
    design: ShiftDesign
    demand: DemandModel
    validation: Validation  # whether the model that judged the shifts reproduces the real desk
    stale_keys: tuple[str, ...]  # of the configuration, which name today's shifts
    warnings: tuple[str, ...]  # about the logs and the fit

    @property
    def name(self) -> str:
        return self.design.designed.system.name

    @property
    def week_start(self) -> date:
        return self.demand.week_start

    @property
    def verdict(self) -> str:
        return verdict(self.design)

    @property
    def notes(self) -> tuple[str, ...]:
        return messages(self.design.notes)

    def toml(self) -> str:
        """The lines that take the place of the system's `shifts`: today's own, where those are kept."""
        lines = ["shifts = ["]
        for record in shift_records(self.design.advised):
            del record["workers"]
            stated = {key: value for key, value in record.items() if value != _DEFAULTS.get(key)}
            lines.append(f"  {_inline(stated)},")
        return "\n".join([*lines, "]"])

    def where_to_paste(self) -> str:
        place = f"To use the design, put these lines in place of the `shifts` of {self.name}."
        if not self.stale_keys:
            return place
        keys = listed([f"`{key}`" for key in self.stale_keys])
        return f"{place} Rewrite or remove its {keys}, where today's shifts are named."


def shift_records(staffed: StaffedShifts) -> list[dict[str, Any]]:
    """Each shift as a configuration spells it, with its workers by skill."""
    system = staffed.system
    return [
        {
            "name": shift.name,
            **shift_hours(shift),
            "cost": shift.cost,
            "breaks": [_break_record(pause) for pause in shift.breaks],
            "workers": dict(zip(system.skills, workers, strict=True)),
        }
        for shift, workers in zip(system.shifts, staffed.score.staffing.tolist(), strict=True)
    ]


def _break_record(pause: Break) -> dict[str, str]:
    minutes = {"length": pause.minutes, "earliest": pause.earliest, "latest": pause.latest}
    return {key: spell_minutes(value) for key, value in minutes.items()}


def _inline(value: object) -> str:
    """TOML on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def design_desk(
    options: RunOptions, max_shifts: int | None = None, report: TaskProgress = quiet
) -> DesignedDesk:
    """Read the logs, and design the shifts of the one system of these options."""
    rules = shift_rules(options, max_shifts)
    log = read_requests(options.config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    return design_from_log(options, rules, log, of_task(report, options.systems[0].name))


def design_from_log(options: RunOptions, rules: ShiftRules, log: Log, progress: Progress) -> DesignedDesk:
    name = options.systems[0].name
    try:
        desk = model_desk(options.config, name, log, options.as_of)
        design = design_shifts(desk.system, desk.fit.demand, rules, options.search, progress=progress)
    except (TooLittleHistoryError, FindingError) as refusal:
        raise InputError(f"No shifts can be designed for {name}. {reason_of(refusal)}") from None
    configured = options.config.systems[name]
    stale_keys = tuple(key for key in ("current", "limits") if getattr(configured, key))
    warnings = (*log.intake.warnings, *desk.warnings)
    return DesignedDesk(design, desk.fit.demand, check_desk(desk, log).validation, stale_keys, warnings)


def shift_rules(options: RunOptions, max_shifts: int | None = None) -> ShiftRules:
    """The system's rules. Those that allow no shift are refused, before any log is read."""
    if max_shifts is not None and not (isinstance(max_shifts, Integral) and 1 <= max_shifts <= MOST_SHIFTS):
        raise InputError(
            f"The most shifts is {max_shifts!r}, and must be a whole number from 1 to {MOST_SHIFTS}."
        )
    name = options.systems[0].name
    system = options.config.systems[name]
    stated = system.shift_rules
    rules = ShiftRules(
        length_minutes=_lengths(system),
        days_in_a_row=stated.days_in_a_row,
        start_every_minutes=round(stated.start_every),
        max_shifts=int(max_shifts or stated.max_shifts),
        open=tuple(window for hours in stated.open for window in hours.windows()),
        premiums=tuple(Premium(premium.windows(), premium.cost) for premium in stated.premiums),
        min_weekly_hours=stated.min_weekly_hours,
    )
    if fault := _fault(rules, system.contract_hours):
        raise InputError(f"{options.config.path.name}: systems.{name}.shift_rules: {fault}")
    return rules


def _lengths(system: SystemConfig) -> tuple[int, ...]:
    """Unless they are stated, the usual day is shortened to fit the contract, as to 7.5 hours in 37.5."""
    stated = system.shift_rules
    if "lengths" in stated.model_fields_set:
        return tuple(round(minutes) for minutes in stated.lengths)
    fits = int(system.contract_hours * 60 / min(stated.days_in_a_row) + 1e-9)
    return (max(60, min(round(stated.lengths[0]), fits)),)


def _fault(rules: ShiftRules, contract_hours: float) -> str | None:
    least = rules.min_weekly_hours or 0
    if least > contract_hours:
        return (
            f"the min_weekly_hours of {least:g} is over the contract_hours of {contract_hours:g}; "
            "lower it, or raise contract_hours"
        )
    within_contract = replace(rules, min_weekly_hours=None).patterns(contract_hours)
    if not within_contract:
        shortest = _pattern(min(rules.length_minutes), min(rules.days_in_a_row))
        return (
            f"the shortest shift, {shortest}, is over the contract_hours of {contract_hours:g}; "
            "allow shorter lengths or fewer days_in_a_row, or raise contract_hours"
        )
    patterns = rules.patterns(contract_hours)
    if not patterns:
        longest = _pattern(*max(within_contract, key=math.prod))
        return (
            f"the longest shift within the contract, {longest}, is under the min_weekly_hours of {least:g}; "
            "lower it, or allow longer lengths or more days_in_a_row"
        )
    count = len(allowed_shifts(rules, contract_hours))
    if not count:
        shortest = _pattern(*min(patterns, key=math.prod))
        lower = ", lower min_weekly_hours" if patterns != within_contract else ""
        return (
            f"the shortest shift allowed, {shortest}, does not fit the open hours; "
            f"allow shorter lengths or fewer days_in_a_row{lower}, or widen open"
        )
    if count > _MOST_CANDIDATES:
        return (
            f"they allow {count:,} different shifts, past the limit of {_MOST_CANDIDATES:,}; "
            "raise start_every, or list fewer lengths or days_in_a_row"
        )
    return None


def _pattern(minutes: int, days: int) -> str:
    return f"{counted(days, 'day')} of {duration(minutes)}"
