"""`sasoc.design`"""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_config, as_date, explained_by
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers import questions
from sasoc_flows.answers.design import answer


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
        One with `by_day` has a row for each `day`. `toml` has the lines to paste.
    rejected
        Like `shifts`, with workers by skill: the best design within the rules, where today's shifts are kept
        though the rules do not allow them. Otherwise None.
    staffing
        shift, skill, workers and day.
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


@explained_by(questions.Design)
def design(
    config: PathLike,
    system: str,
    *,
    as_of: DateLike = None,
    max_shifts: int | None = None,
    seed: int | None = None,
) -> Design:
    """Propose shifts for a system, and compare them with today's."""
    question = questions.Design(system=system, as_of=as_date(as_of), max_shifts=max_shifts, seed=seed)
    result = answer(as_config(config), question)
    record = result.record()
    cells = [
        (shift["name"], *cell, shift["day"])
        for shift in record["shifts"]
        for cell in shift["workers"].items()
    ]
    return result_of(
        Design,
        record,
        shifts=pd.DataFrame(record["shifts"]).drop(columns="workers"),
        staffing=pd.DataFrame(cells, columns=["shift", "skill", "workers", "day"]),
        toml=result.toml(),
        warnings=result.warnings,
        rejected=record["rejected"] and record["rejected"]["shifts"],
    )
