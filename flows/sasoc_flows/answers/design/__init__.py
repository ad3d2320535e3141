"""Designs one system's shifts, on the desk that a weekly run would plan."""

import math
from dataclasses import replace
from numbers import Integral

from sasoc_engine.decisions.shifts.designer import design_shifts
from sasoc_engine.decisions.shifts.rules import MOST_SHIFTS, Premium, ShiftRules, allowed_shifts
from sasoc_engine.model.findings import FindingError
from sasoc_flows.answers.checked_desk import checked_desk
from sasoc_flows.answers.design.result import DesignedDesk
from sasoc_flows.answers.logs import LogReader
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Design
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.text.formatting import counted, duration
from sasoc_flows.wording import reason_of
from sasoc_schemas.config import Config, SystemConfig

_MOST_CANDIDATES = 10_000


def answer(
    config: Config, question: Design, report: TaskProgress = quiet, read: LogReader | None = None
) -> DesignedDesk:
    options = resolve_options(config, question.choices())
    rules = _shift_rules(options, question.max_shifts)
    name = question.system
    progress = of_task(report, name)
    try:
        desk = checked_desk(options, report, read)
        design = design_shifts(desk.system, desk.fit.ordinary, rules, options.search, progress=progress)
    except (TooLittleHistoryError, FindingError) as refusal:
        raise InputError(f"No shifts can be designed for {name}. {reason_of(refusal)}") from None
    configured = options.config.systems[name]
    stale_keys = tuple(key for key in ("current", "limits") if getattr(configured, key))
    return DesignedDesk(design, desk.fit.ordinary, desk.check.validation, stale_keys, warnings=desk.warnings)


def _shift_rules(options: RunOptions, max_shifts: int | None) -> ShiftRules:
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
