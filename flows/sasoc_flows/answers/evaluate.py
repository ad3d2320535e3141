"""Scores a staffing that the user gives."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import get_args

import pandas as pd

from sasoc_engine.calibration.results import Validation
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.simulation.dated_week import DatedWeek, Scored
from sasoc_engine.simulation.engines import Engine
from sasoc_engine.simulation.intervals.week import IntervalCounter
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with
from sasoc_engine.simulation.single_weeks import promise_of
from sasoc_flows.answers.answer import Answer
from sasoc_flows.answers.blocks import Block, Paragraph
from sasoc_flows.answers.checked_desk import checked_desk
from sasoc_flows.answers.named_week import options_for_staffing
from sasoc_flows.answers.options import RunOptions, WhatIf, require_one_of, require_seed
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.answers.questions import Evaluate
from sasoc_flows.answers.scores import (
    day_table,
    queue_table,
    sla_table,
    staffing_table,
    trust_paragraph,
    verification,
)
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.staffing import read_staffing, staffing_from_frame
from sasoc_flows.store.desks import FittedDesk
from sasoc_flows.text.formatting import counted, money, percent
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.intervals import late_hours
from sasoc_flows.wording.promise import in_an_ordinary_week, promised
from sasoc_flows.wording.records import (
    Record,
    day_records,
    interval_records,
    queue_records,
    shift_records,
    sla_records,
)
from sasoc_schemas.config import Config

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


@dataclass(frozen=True, eq=False)
class Evaluation(Answer):
    desk: FittedDesk
    what_if: WhatIf
    scored: Scored
    validation: Validation  # whether the model that gave the score reproduces the real desk

    def record(self) -> Record:
        return score_record(self.desk, self.scored)

    def blocks(self) -> Iterator[Block]:
        system = self.desk.system
        score, promise, intervals = self.scored
        tried = f", with {' and '.join(changes)}" if (changes := self.what_if.changes()) else ""
        title = f"{system.name} in the week of {self.desk.demand.week_start}{tried}"
        cost = money(score.cost, currency=system.currency)
        yield Paragraph(f"{title}: {counted(score.workers, 'worker')} at a weekly cost of {cost}.", "strong")
        if promise:
            yield Paragraph(f"It would have {promised(promise)}.")
            if score.week_attainment is not None:
                yield Paragraph(in_an_ordinary_week(self.desk.dates, score.attainment or 0))
            yield Paragraph(late_hours(intervals, score.target))
        yield trust_paragraph(self.validation)
        yield staffing_table(system, score)
        yield sla_table(score)
        if intervals.by_queue:
            yield queue_table(system, score, intervals)
        yield day_table(system, score, intervals)
        if score.abandoned is not None:
            yield Paragraph(f"{percent(score.abandoned)} of the requests are abandoned.")
        yield from verification(score, self.validation.trust)


def answer(config: Config, question: Evaluate, report: TaskProgress = quiet) -> Evaluation:
    options, overruled = options_for_staffing(config, question.choices(), question.staffing)
    sampling = Sampling(question.replications, question.engine, threads=options.search.threads)
    workers = workers_of(question.staffing, options.systems[0])
    desk, validation = fit_desk(options, report)
    scored = score_on(desk, workers, options.what_if, sampling, of_task(report, desk.system.name))
    return Evaluation(desk, options.what_if, scored, validation, warnings=(*overruled, *desk.warnings))


def score_record(desk: FittedDesk, scored: Scored) -> Record:
    system = desk.system
    score, promise, intervals = scored
    return {
        "system": system.name,
        "week_start": desk.demand.week_start,
        "workers": score.workers,
        "cost": score.cost,
        "currency": system.currency,
        "replications": score.replications,
        "trust": desk.trust,
        "real_attainment": desk.real_attainment,
        "attainment": score.expected,
        "ordinary_attainment": score.attainment,
        "attainment_low": promise.low if promise else None,
        "attainment_high": promise.high if promise else None,
        "abandoned": score.abandoned,
        "breaches": breach_messages(score),
        "slas": sla_records(score),
        "shifts": shift_records(system, score),
        "days": day_records(system, score, intervals),
        "queues": queue_records(system, intervals),
        "intervals": interval_records(intervals),
    }


def fit_desk(options: RunOptions, report: TaskProgress = quiet) -> tuple[FittedDesk, Validation]:
    """The one system of these options, and its check against the real desk."""
    with _with_enough_history(options):
        system, fit, check, warnings = checked_desk(options, report)
    validation = check.validation
    known = options.search.seed, validation.trust, validation.real, warnings, check.uncertainty
    return FittedDesk(system, fit.demand, *known, dates=fit.dates), validation


def modelled(options: RunOptions, log: Log) -> Model:
    with _with_enough_history(options):
        return model_desk(options.config, options.systems[0].name, log, options.as_of)


@contextmanager
def _with_enough_history(options: RunOptions) -> Iterator[None]:
    try:
        yield
    except TooLittleHistoryError as reason:
        raise InputError(f"{options.systems[0].name} cannot be evaluated. {reason}") from None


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
    demand = what_if.demand(desk.ordinary)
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
    week = DatedWeek(system, what_if.demand(desk.demand), desk.dates, desk.uncertainty, seed)
    return week.of(result) or Scored(
        result, promise_of(system, demand, desk.uncertainty, seed, result), counter.intervals(result)
    )
