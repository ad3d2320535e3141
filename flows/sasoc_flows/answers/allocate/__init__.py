"""Shares a pool of people or money among the chosen systems, on the desks that a weekly run would plan."""

import math
from numbers import Integral, Real

from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.merging import merged
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.system import MAX_WORKERS
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.single_weeks import promise_of
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.steps.step import least_hours
from sasoc_flows.answers.allocate.result import Allocated
from sasoc_flows.answers.jobs import EarlierPlans, desk_to_plan, kept_desks
from sasoc_flows.answers.logs import LogReader, read_log
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Allocate
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.wording import message, reason_of
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import quote


def answer(
    config: Config, question: Allocate, report: TaskProgress = quiet, read: LogReader | None = None
) -> Allocated:
    options = resolve_options(config, question.choices())
    pool = _checked_pool(options, question)
    desks, warnings = _modelled(options, report, read)
    teams = [_team(desk) for desk in desks]
    for team in teams:
        if pool.is_todays and (team.today is None or not team.today.any()):
            raise InputError(
                f"{options.config.path.name}: system {quote(team.system.name)}: today's people are unknown. "
                "State them in `current`, give --workers or --budget, or leave the system out with --system."
            )

    search = options.search
    try:
        one_desk = merged(teams, search.threads) if question.merge else None
        apart = allocate(teams, pool, search, of_task(report, "Allocating"))
        together = allocate([one_desk], pool, search, of_task(report, "Merged")) if one_desk else None
    except FindingError as refusal:
        raise InputError(reason_of(refusal)) from None

    checks = {desk.system.name: desk.check for desk in desks}
    promises = {}
    for team, share in zip(teams, apart.teams, strict=True):
        name = team.system.name
        demand = team.simulator.demand
        if promise := promise_of(share.system, demand, checks[name].uncertainty, search.seed, share.score):
            promises[name] = promise
    best, beside = (together.instead_of(apart), apart) if together else (apart, None)
    return Allocated(options.week_start, best, beside, checks, promises, warnings=tuple(warnings))


def _checked_pool(options: RunOptions, question: Allocate) -> Pool:
    """Refuses a wrong request before any log is read."""
    workers, budget, merge = question.workers, question.budget, question.merge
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
    return Pool(None if workers is None else int(workers), budget, _learners(options, question))


def _learners(options: RunOptions, question: Allocate) -> int:
    if (people := question.train) is None:
        return 0
    if not (isinstance(people, Integral) and 0 <= people <= MAX_WORKERS):
        raise InputError(
            f"--train is {people!r}, and must be a whole number of people up to {MAX_WORKERS:,}."
        )
    if question.merge:
        raise InputError("Both --train and --merge are given. Ask one of them at a time.")
    if all(system.routing.is_ladder for system in options.systems):
        raise InputError("--train needs queues. Say which each skill takes, with the system's key `takes`.")
    return int(people)


def _modelled(
    options: RunOptions, report: TaskProgress, read: LogReader | None
) -> tuple[list[Desk], list[str]]:
    kept = kept_desks(options)
    desks = {name: one.desk for name, one in kept.items()}
    if missing := [system.name for system in options.systems if system.name not in kept]:
        log = read(options) if read else read_log(options, report)
        warnings, earlier = [*log.intake.warnings], EarlierPlans.of(options)
        for name in missing:
            report("Allocating", f"fitting {name}", 0)
            try:
                desks[name] = desk_to_plan(options, log, name, earlier)
            except TooLittleHistoryError as reason:
                warnings.append(f"{name} is left out. {reason}")
    else:
        warnings = [*next(iter(kept.values())).log_warnings]
    for desk in desks.values():
        doubts = (one for one in (*desk.log_findings, *desk.fit.diagnostics) if one.severity == "attention")
        warnings += [f"{desk.system.name}: {message(doubt)}" for doubt in doubts]
    if not desks:
        raise InputError(f"There is no system to allocate to. {warnings[-1]}")
    return [desks[system.name] for system in options.systems if system.name in desks], warnings


def _team(desk: Desk) -> Team:
    demand = desk.fit.ordinary
    least = least_hours(desk.system, demand, desk.experience, desk.today)
    return Team(Simulator(desk.system, demand, desk.settings.threads), desk.today, least)
