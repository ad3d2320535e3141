"""`sasoc.allocate`"""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_config, as_date, as_names, explained_by
from sasoc._results import result_of
from sasoc_flows.answers import questions
from sasoc_flows.answers.allocate import answer
from sasoc_flows.wording.records import Record

_TABLES = "staffing", "slas", "curve"  # of each system


@dataclass(frozen=True, eq=False)
class Allocation:
    """The best service from a pool: the least shortfall from the targets, then the most requests on time.

    Attributes
    ----------
    workers, cost, attainment, current_attainment
        Over all the systems. The last is as they are staffed today, where that is known.
    systems
        system, workers, current_workers, cost, attainment and its range, current_attainment, holds, trust.
    staffing, slas
        As in `Plan`, with a column for the system.
    moves
        source, destination, workers, and the share on time that is gained and lost. The most useful first.
    training
        system, skill, queue and workers: who should learn what. `staffing` has them as skills of their own.
    curve
        Service against people: system, workers, cost, attainment, worst_shortfall and holds.
    apart
        Where the systems are merged, the allocation of the same pool to each on its own.
    notes, warnings
        What the answer assumes; and doubts about the logs and the fits.
    """

    week_start: date
    workers: int
    cost: float
    attainment: float | None
    current_attainment: float | None
    systems: pd.DataFrame
    staffing: pd.DataFrame
    slas: pd.DataFrame
    moves: pd.DataFrame
    curve: pd.DataFrame
    apart: "Allocation | None"
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    training: pd.DataFrame = field(default_factory=pd.DataFrame)


@explained_by(questions.Allocate)
def allocate(
    config: PathLike,
    *,
    systems: Names = None,
    workers: int | None = None,
    budget: float | None = None,
    merge: bool = False,
    as_of: DateLike = None,
    seed: int | None = None,
    train: int | None = None,
) -> Allocation:
    """Find the best service from today's people, a number of workers or a budget."""
    question = questions.Allocate(
        systems=as_names(systems),
        workers=workers,
        budget=budget,
        merge=merge,
        train=train,
        as_of=as_date(as_of),
        seed=seed,
    )
    result = answer(as_config(config), question)
    return _allocation_of(result.record(), week_start=result.week_start, warnings=result.warnings)


def _allocation_of(record: Record, **shared: object) -> Allocation:
    teams = record["systems"].items()
    systems = pd.DataFrame({"system": name} | team for name, team in teams)
    tables = {key: [{"system": name} | row for name, team in teams for row in team[key]] for key in _TABLES}
    apart = _allocation_of(record["apart"], **shared) if record.get("apart") else None
    return result_of(
        Allocation,
        record | tables,
        systems=systems.drop(columns=[*_TABLES, "breaches"]),
        apart=apart,
        **shared,
    )
