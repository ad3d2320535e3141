"""`sasoc.design`"""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_date, options_of
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.design import design_desk, shift_records
from sasoc_flows.wording.constraints import breach_messages
from sasoc_flows.wording.records import sla_records


@dataclass(frozen=True, eq=False)
class Design:
    """The shifts to work, with their verified staffing: the best found within `shift_rules`, or today's.

    Attributes
    ----------
    status
        ok, or unmet where `breaches` has a sentence for each constraint that is missed.
    trust
        As in a `Plan`: whether the model that judged the shifts reproduces the real desk.
    cost, current_cost
        The weekly cost of these shifts, and of today's at their best staffing.
    saving
        As a share of `current_cost`. None where the two do not give the same service.
    keep_current
        Whether today's shifts are as good, and so are the ones given here. `verdict` says so in a sentence.
    shifts
        name, days, start, end, cost and breaks, as a configuration spells them.
        `toml` has the lines to paste.
    rejected
        Like `shifts`, with workers by skill: the best design within the rules, where today's shifts are kept
        though the rules do not allow them. Otherwise None.
    staffing
        shift, skill and workers.
    cost_by_shifts
        shifts and cost: the cheapest design found with so many.
    slas
        As in a `Score`.
    notes
        What to know about the rules, the prices and the hours.
    warnings
        Doubts about the logs and the fit.
    """

    system: str
    week_start: date
    status: str
    cost: float
    current_cost: float
    saving: float | None
    keep_current: bool
    verdict: str
    shifts: pd.DataFrame
    staffing: pd.DataFrame
    cost_by_shifts: pd.DataFrame
    slas: pd.DataFrame
    toml: str
    breaches: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    trust: Trust
    rejected: pd.DataFrame | None


def design(
    config: PathLike,
    system: str,
    *,
    as_of: DateLike = None,
    max_shifts: int | None = None,
    seed: int | None = None,
) -> Design:
    """Propose shifts for a system, and compare them with today's.

    Parameters
    ----------
    config
        The configuration file.
    system
        The system whose shifts to design.
    as_of, seed
        As for `plan`.
    max_shifts
        The most distinct shifts. Default: as in the system's `shift_rules`.
    """
    options = options_of(config, Choices(as_of=as_date(as_of), systems=[system], seed=seed))
    result = design_desk(options, max_shifts)
    found = result.design
    advised = found.advised
    shifts = shift_records(advised)
    cells = [(shift["name"], *cell) for shift in shifts for cell in shift["workers"].items()]
    return Design(
        system=system,
        week_start=result.week_start,
        status=advised.status,
        cost=advised.score.cost,
        current_cost=found.current.score.cost,
        saving=found.advised_saving,
        keep_current=found.keep_current,
        verdict=result.verdict,
        shifts=pd.DataFrame(shifts).drop(columns="workers"),
        staffing=pd.DataFrame(cells, columns=["shift", "skill", "workers"]),
        cost_by_shifts=pd.DataFrame(list(found.cost_by_shifts.items()), columns=["shifts", "cost"]),
        slas=pd.DataFrame(sla_records(advised.score)),
        toml=result.toml(),
        breaches=breach_messages(advised.score),
        notes=result.notes,
        warnings=result.warnings,
        trust=result.validation.trust,
        rejected=pd.DataFrame(shift_records(found.rejected)) if found.rejected else None,
    )
