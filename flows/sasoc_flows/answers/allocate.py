"""Shares a pool of people or money among the chosen systems, on the desks that a weekly run would plan."""

import math
from dataclasses import dataclass
from datetime import date
from numbers import Integral, Real

from sasoc_engine.calibration.results import Check
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.merging import merged
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.decisions.allocation.results import Allocation
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.system import MAX_WORKERS
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.single_weeks import promise_of
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.steps.step import least_hours
from sasoc_flows.answers.jobs import EarlierPlans, desk_to_plan
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.wording import message, reason_of
from sasoc_schemas.spelling import quote


@dataclass(frozen=True, eq=False)
class Allocated:
    week_start: date
    allocation: Allocation
    apart: Allocation | None  # where the teams are merged, the same teams each on its own
    checks: dict[str, Check]
    promises: dict[str, Promise]  # of the teams apart
    warnings: tuple[str, ...]  # about the logs and the fits


def checked_pool(options: RunOptions, workers: int | None, budget: float | None, merge: bool) -> Pool:
    """Refuses a wrong request before any log is read."""
    most = MAX_WORKERS * (1 if merge else len(options.systems))
    if workers is not None and budget is not None:
        raise InputError("Both a number of workers and a budget are given. Give one of them.")
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= most):
        raise InputError(
            f"The number of workers is {workers!r}, and must be a whole number from 1 to {most:,}."
        )
    if budget is not None and not (isinstance(budget, Real) and 0 < budget < math.inf):
        raise InputError(f"The budget is {budget!r}, and must be a weekly cost above zero.")
    cheapest = min(system.cell_costs().min() for system in options.systems)
    if budget is not None and budget < cheapest:
        raise InputError(
            f"A budget of {budget:g} a week pays for nobody: the cheapest worker costs {cheapest:g}."
        )
    if merge and len(options.systems) < 2:
        raise InputError("Merging takes two systems or more. Name another with --system.")
    return Pool(None if workers is None else int(workers), budget)


def allocate_pool(options: RunOptions, pool: Pool, merge: bool, report: TaskProgress = quiet) -> Allocated:
    log = read_requests(options.config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    return allocate_from_log(options, pool, merge, log, report)


def allocate_from_log(
    options: RunOptions, pool: Pool, merge: bool, log: Log, report: TaskProgress
) -> Allocated:
    desks, warnings = _modelled(options, log)
    teams = [_team(desk) for desk in desks]
    for team in teams:
        if pool.is_todays and (team.today is None or not team.today.any()):
            raise InputError(
                f"{options.config.path.name}: system {quote(team.system.name)}: today's people are unknown. "
                "State them in `current`, give --workers or --budget, or leave the system out with --system."
            )

    search = options.search
    try:
        one_desk = merged(teams, search.threads) if merge else None
        apart = allocate(teams, pool, search, of_task(report, "Allocating"))
        together = allocate([one_desk], pool, search, of_task(report, "Merged")) if one_desk else None
    except FindingError as refusal:
        raise InputError(reason_of(refusal)) from None

    checks = {desk.system.name: desk.check for desk in desks}
    promises = {}
    for team, share in zip(teams, apart.teams, strict=True):
        name = team.system.name
        demand = team.simulator.demand
        if promise := promise_of(team.system, demand, checks[name].uncertainty, search.seed, share.score):
            promises[name] = promise
    return Allocated(
        options.week_start, together or apart, apart if together else None, checks, promises, tuple(warnings)
    )


def _modelled(options: RunOptions, log: Log) -> tuple[list[Desk], list[str]]:
    earlier = EarlierPlans.of(options)
    desks = []
    warnings = list(log.intake.warnings)
    for name in (system.name for system in options.systems):
        try:
            desk = desk_to_plan(options, log, name, earlier)
        except TooLittleHistoryError as reason:
            warnings.append(f"{name} is left out. {reason}")
            continue
        desks.append(desk)
        doubts = [*desk.log_findings, *desk.fit.diagnostics]
        warnings += [f"{name}: {message(doubt)}" for doubt in doubts if doubt.severity == "attention"]
    if not desks:
        raise InputError(f"There is no system to allocate to. {warnings[-1]}")
    return desks, warnings


def _team(desk: Desk) -> Team:
    demand = desk.fit.demand
    least = least_hours(desk.system, demand, desk.experience, desk.today)
    return Team(Simulator(desk.system, demand, desk.settings.threads), desk.today, least)
