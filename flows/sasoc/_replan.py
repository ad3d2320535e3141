"""`sasoc.replan`"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_config, as_date, as_names, as_staffing, explained_by
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers import questions
from sasoc_flows.answers.replan import answer

Absences = Mapping[str, int] | Iterable[str]


@dataclass(frozen=True, eq=False)
class Replan:
    """The rest of a running week. Shares are fractions.

    Attributes
    ----------
    requests, open_requests
        Still to come this week; and open at the start, or None for a log without outcomes.
    attainment, attainment_with_cover
        The share on time of the requests to come, without the cover and with it.
    week_attainment, week_attainment_with_cover
        The same for the whole week.
    holds, holds_with_cover
        Whether the requests to come meet every target, floor and cap, without the cover and with it.
    cover, cover_hours
        start, end, skill and workers: the least overtime found that restores them, or that comes nearest
        within the limits. Its hours are real ones, also where the clocks change.
    shift_change
        start, source, destination, skill, workers and attainment: the best move without overtime, if any.
    intervals
        As in `Score`, without the cover.
    notes, warnings
        What the answer assumes; and doubts about the logs and the fit.
    """

    system: str
    week_start: date
    trust: Trust
    requests: float
    open_requests: int | None
    attainment: float | None
    attainment_with_cover: float | None
    week_attainment: float | None
    week_attainment_with_cover: float | None
    cover: pd.DataFrame
    shift_change: dict[str, object] | None
    intervals: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    holds: bool
    holds_with_cover: bool
    cover_hours: float


@explained_by(questions.Replan)
def replan(
    config: PathLike,
    system: str,
    start: datetime | str,
    *,
    staffing: pd.DataFrame | PathLike | None = None,
    absent: Absences = (),
    until: DateLike = None,
    max_extra_people: int | None = None,
    max_extra_hours: float | None = None,
    seed: int | None = None,
) -> Replan:
    """Say how the rest of a running week goes, and the least overtime that mends it.

    `staffing` may also be a DataFrame, and `absent` a mapping such as `{"day": 2, "late/senior": 1}`.
    """
    if isinstance(absent, Mapping):
        absent = [f"{who}={count}" for who, count in absent.items()]
    question = questions.Replan(
        system=system,
        start=str(start),
        staffing=None if staffing is None else as_staffing(staffing),
        absent=as_names(absent),
        until=as_date(until, "until"),
        max_extra_people=max_extra_people,
        max_extra_hours=max_extra_hours,
        seed=seed,
    )
    result = answer(as_config(config), question)
    return result_of(Replan, result.record(), warnings=result.warnings)
