"""Scores a staffing that the user gives."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple, get_args

import pandas as pd

from sasoc_engine.calibration.results import Validation
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Progress, Score
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.simulation.engines import Engine
from sasoc_engine.simulation.intervals.week import IntervalCounter, Intervals
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with
from sasoc_engine.simulation.single_weeks import promise_of
from sasoc_flows.answers.options import RunOptions, WhatIf, require_one_of, require_seed
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.ingest.staffing import read_staffing, staffing_from_frame
from sasoc_flows.store.desks import FittedDesk

_MOST_REPLICATIONS = 100_000


@dataclass(frozen=True)
class Sampling:
    """How a staffing is simulated."""

    replications: int | None = None
    engine: Engine = "compiled"
    seed: int | None = None  # default: the desk's
    precision: float | None = None  # of the share on time, at which to stop early
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.replications is not None and not 2 <= self.replications <= _MOST_REPLICATIONS:
            raise InputError(
                f"{self.replications} replications are out of range; give 2 to {_MOST_REPLICATIONS:,}."
            )
        require_one_of("engine", self.engine, get_args(Engine))
        require_seed(self.seed)


class Scored(NamedTuple):
    score: Score  # the long run
    promise: Promise | None  # the range of one real week
    intervals: Intervals


@dataclass(frozen=True, eq=False)
class Evaluation:
    desk: FittedDesk
    scored: Scored
    validation: Validation  # whether the model that gave the score reproduces the real desk


def evaluate_staffing(
    options: RunOptions,
    staffing: str | PathLike[str] | pd.DataFrame,
    replications: int | None = None,
    engine: Engine = "compiled",
    report: TaskProgress = quiet,
) -> Evaluation:
    """Fit the one system of these options, and simulate it with this staffing."""
    sampling = Sampling(replications, engine, threads=options.search.threads)
    workers = workers_of(staffing, options.systems[0])
    desk, validation = fit_desk(options, report)
    scored = score_on(desk, workers, options.what_if, sampling, of_task(report, desk.system.name))
    return Evaluation(desk, scored, validation)


def fit_desk(options: RunOptions, report: TaskProgress = quiet) -> tuple[FittedDesk, Validation]:
    """The one system of these options, and its check against the real desk."""
    log = read_requests(options.config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "done", 1)
    desk = modelled(options, log)
    check = check_desk(desk, log)
    validation = check.validation
    warnings = (*log.intake.warnings, *desk.warnings)
    fitted = FittedDesk(
        desk.system,
        desk.fit.demand,
        options.search.seed,
        validation.trust,
        validation.real,
        warnings,
        check.uncertainty,
    )
    return fitted, validation


def modelled(options: RunOptions, log: Log) -> Model:
    name = options.systems[0].name
    try:
        return model_desk(options.config, name, log, options.as_of)
    except TooLittleHistoryError as reason:
        raise InputError(f"{name} cannot be evaluated. {reason}") from None


def workers_of(staffing: str | PathLike[str] | pd.DataFrame, system: ServiceSystem) -> Staffing:
    if isinstance(staffing, pd.DataFrame):
        return staffing_from_frame(staffing, system)
    return read_staffing(Path(staffing), system)


def score_on(
    desk: FittedDesk,
    staffing: Staffing,
    what_if: WhatIf,
    sampling: Sampling,
    progress: Progress | None = None,
) -> Scored:
    system = what_if.system(desk.system)
    demand = what_if.demand(desk.demand)
    seed = desk.seed if sampling.seed is None else int(sampling.seed)
    simulator = Simulator(system, demand, sampling.threads)
    counter = IntervalCounter(simulator)
    result = score_with(
        simulator,
        staffing,
        seed=seed,
        replications=sampling.replications,
        precision=sampling.precision,
        engine=sampling.engine,
        observe=counter.add,
        progress=progress,
    )
    return Scored(
        result, promise_of(system, demand, desk.uncertainty, seed, result), counter.intervals(result)
    )
