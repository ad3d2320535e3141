"""`sasoc.allocate`"""

from dataclasses import asdict, dataclass, fields
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_date, as_names, options_of
from sasoc_engine.decisions.allocation import results
from sasoc_flows.answers.allocate import Allocated, allocate_pool, checked_pool
from sasoc_flows.answers.choices import Choices
from sasoc_flows.output.console.allocate import point_record, team_record
from sasoc_flows.wording import messages
from sasoc_flows.wording.records import sla_records, staffing_records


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


def allocate(
    config: PathLike,
    *,
    systems: Names = None,
    workers: int | None = None,
    budget: float | None = None,
    merge: bool = False,
    as_of: DateLike = None,
    seed: int | None = None,
) -> Allocation:
    """Find the best service from today's people, a number of workers or a budget.

    Parameters
    ----------
    config
        The configuration file.
    systems
        Only these. People may move between them. Default: all.
    workers, budget
        Share out so many places on the roster, or this weekly cost, instead of today's people.
    merge
        Plan the systems as one pool, beside the same systems apart.
    as_of, seed
        As for `plan`.
    """
    options = options_of(config, Choices(as_of=as_date(as_of), systems=as_names(systems), seed=seed))
    result = allocate_pool(options, checked_pool(options, workers, budget, merge), merge)
    return _of(result, result.allocation, _of(result, result.apart, None) if result.apart else None)


def _of(result: Allocated, allocation: results.Allocation, apart: Allocation | None) -> Allocation:
    def frame(records: list[list[dict[str, object]]]) -> pd.DataFrame:
        pairs = zip(allocation.teams, records, strict=True)
        return pd.DataFrame({"system": team.system.name} | row for team, rows in pairs for row in rows)

    teams = allocation.teams
    return Allocation(
        week_start=result.week_start,
        workers=allocation.workers,
        cost=allocation.cost,
        attainment=allocation.attainment,
        current_attainment=allocation.current_attainment,
        systems=frame([[team_record(result, team)] for team in teams]),
        staffing=frame([staffing_records(team.system, team.score.staffing) for team in teams]),
        slas=frame([sla_records(team.score) for team in teams]),
        moves=pd.DataFrame(map(asdict, allocation.moves), columns=[one.name for one in fields(results.Move)]),
        curve=frame([[*map(point_record, team.curve)] for team in teams]),
        apart=apart,
        notes=messages(allocation.findings),
        warnings=result.warnings,
    )
