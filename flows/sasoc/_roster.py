"""`sasoc.roster`"""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_config, as_date, as_staffing, explained_by
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers import questions
from sasoc_flows.answers.roster import answer
from sasoc_flows.errors import InputError


@dataclass(frozen=True, eq=False)
class Roster:
    """Who works when. Shares are fractions, and hours and costs are of all its weeks.

    Attributes
    ----------
    assignments
        person, date, shift, start, end and skill. The times are ISO text with an offset.
    gaps, overtime_hours
        date, shift, skill, workers and hours: the plan's places that nobody fills; and those hours in all.
    broken_rules
        person, date, rule and what it asks. A roster that SASOC makes has none.
    changes
        person, date, was and shift: what mending an absence has changed.
    attainment, planned_attainment, attainment_with_overtime
        The share on time of the same requests: under the roster, the plan, and with the gaps filled.
    days
        date, requests, paid_hours, cost, attainment, planned_attainment, abandoned and under_floor.
    heads, people
        How many people it has; and each one's skill, hours, nights, weekends and refused wishes.
    published, run_id, files
        Whether it was published; and then its id, its workbook, its CSV file and its folder of calendars.
    """

    system: str
    week_start: date
    weeks: int
    trust: Trust
    assignments: pd.DataFrame
    gaps: pd.DataFrame
    overtime_hours: float
    broken_rules: pd.DataFrame
    changes: pd.DataFrame
    attainment: float | None
    planned_attainment: float | None
    attainment_with_overtime: float | None
    days: pd.DataFrame
    heads: int
    people: pd.DataFrame
    paid_hours: float
    cost: float
    published: bool
    run_id: str | None
    files: tuple[str, ...]
    warnings: tuple[str, ...]


@explained_by(questions.Roster)
def roster(
    config: PathLike,
    system: str,
    *,
    weeks: int | None = None,
    as_of: DateLike = None,
    publish: bool = False,
    check: pd.DataFrame | PathLike | None = None,
    absent: str | None = None,
    start: DateLike = None,
    until: DateLike = None,
    seed: int | None = None,
) -> Roster:
    """Say who works when, check an edited roster, or mend the published one. Only `publish` writes.

    `check` may also be a DataFrame, such as a roster's `assignments`.
    """
    question = questions.Roster(
        system=system,
        weeks=weeks,
        as_of=as_date(as_of),
        publish=publish,
        check=None if check is None else as_staffing(check),
        absent=None if absent is None else str(absent),
        start=as_date(start, "start"),
        until=as_date(until, "until"),
        seed=seed,
    )
    result = answer(as_config(config), question, keeps_drafts=False)
    if result.refusal:
        raise InputError(result.refusal)
    return result_of(Roster, result.record(), warnings=result.warnings)
