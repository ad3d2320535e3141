"""`sasoc.replan`"""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_date
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers.replan import Absences, ask, replan_week
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.console.replan import cover_records, shift_change_record
from sasoc_flows.wording import messages
from sasoc_flows.wording.records import interval_records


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
    cover
        start, end, skill and workers: the least overtime found that restores the targets.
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


def replan(
    config: PathLike,
    system: str,
    start: datetime | str,
    *,
    staffing: pd.DataFrame | PathLike | None = None,
    absent: Absences = (),
    until: DateLike = None,
    seed: int | None = None,
) -> Replan:
    """Say how the rest of a running week goes, and the least overtime that mends it.

    Parameters
    ----------
    config
        The configuration file.
    system
        The system to look at.
    start
        The moment to start from, on the configuration's clock. The logs must reach it.
    staffing
        As for `evaluate`. Default: the week's published plan.
    absent
        Who is off, such as `{"day": 2, "late/senior": 1}`.
    until
        The last day of the absences. Default: the week's end.
    seed
        As for `plan`.
    """
    result = replan_week(
        ask(load_config(Path(config)), system, start, staffing, absent, as_date(until, "until"), seed)
    )
    rest = result.rest
    return Replan(
        system=system,
        week_start=rest.intervals.week_start,
        trust=result.desk.trust,
        requests=rest.requests,
        open_requests=rest.open_requests,
        attainment=rest.as_it_stands.rest,
        attainment_with_cover=rest.with_cover.rest,
        week_attainment=rest.as_it_stands.whole_week,
        week_attainment_with_cover=rest.with_cover.whole_week,
        cover=pd.DataFrame(cover_records(rest), columns=["start", "end", "skill", "workers"]),
        shift_change=shift_change_record(rest),
        intervals=pd.DataFrame(interval_records(rest.intervals)),
        notes=messages(rest.findings),
        warnings=result.desk.warnings,
    )
