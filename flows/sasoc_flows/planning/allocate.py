"""Shares a pool of people or money among the chosen systems, on the desks that a weekly run would plan."""

import math
from dataclasses import dataclass
from datetime import date
from numbers import Integral, Real

from sasoc_engine.allocation.allocate import allocate
from sasoc_engine.allocation.merging import merged
from sasoc_engine.allocation.pool import Pool, Team
from sasoc_engine.allocation.results import Allocation
from sasoc_engine.calibration.results import Check
from sasoc_engine.findings import FindingError
from sasoc_engine.promise.results import Promise
from sasoc_engine.promise.weeks import promise_of
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.steps.step import least_hours
from sasoc_engine.system import MAX_WORKERS
from sasoc_flows.errors import InputError
from sasoc_flows.ingest import Log, read_requests
from sasoc_flows.planning.fit import TooLittleHistoryError
from sasoc_flows.planning.jobs import EarlierPlans, SystemJob, prepare_job
from sasoc_flows.planning.options import RunOptions
from sasoc_flows.planning.progress import TaskProgress, of_task, quiet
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
    jobs, warnings = _modelled(options, log)
    teams = [_team(job) for job in jobs]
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

    checks = {job.name: check for job in jobs if (check := job.partial_result.check)}
    promises = {}
    for team, share in zip(teams, apart.teams, strict=True):
        name = team.system.name
        demand = team.simulator.demand
        if promise := promise_of(team.system, demand, checks[name].uncertainty, search.seed, share.score):
            promises[name] = promise
    return Allocated(
        options.week_start, together or apart, apart if together else None, checks, promises, tuple(warnings)
    )


def _modelled(options: RunOptions, log: Log) -> tuple[list[SystemJob], list[str]]:
    earlier = EarlierPlans.of(options)
    jobs = []
    warnings = list(log.intake.warnings)
    for name in (system.name for system in options.systems):
        try:
            job = prepare_job(options, log, name, earlier)
        except TooLittleHistoryError as reason:
            warnings.append(f"{name} is left out. {reason}")
            continue
        jobs.append(job)
        result = job.partial_result
        doubts = [*result.log_findings, *(result.fit.diagnostics if result.fit else ())]
        warnings += [f"{name}: {message(doubt)}" for doubt in doubts if doubt.severity == "attention"]
    if not jobs:
        raise InputError(f"There is no system to allocate to. {warnings[-1]}")
    return jobs, warnings


def _team(job: SystemJob) -> Team:
    result = job.partial_result
    assert result.fit, "a prepared job has a fit"
    simulator = Simulator(result.system, result.fit.demand, job.search.threads)
    least = least_hours(result.system, result.fit.demand, job.experience, job.current)
    return Team(simulator, job.current, least)
