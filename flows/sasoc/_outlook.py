"""`sasoc.outlook`"""

from dataclasses import dataclass, field

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_config, as_date, as_names, explained_by
from sasoc._results import result_of
from sasoc_flows.answers import questions
from sasoc_flows.answers.outlook import answer


@dataclass(frozen=True, eq=False)
class Outlook:
    """One system's volume, people, hires and budget for the coming weeks.

    Attributes
    ----------
    weeks
        week_start, requests, and requests_low and requests_high, the 10th and 90th percentiles. Unless only
        the forecast was asked for, people_to_employ and hires, who start in that week. With `hiring` in the
        configuration, also people_available, overtime_hours and cost.
    skills
        week_start, skill, people_to_employ, people_available, hires and recruit_by.
    months
        month and chance_short: the chance of too few people in some week of it, if the plan is never revised.
    budget
        By month, in the columns of the view `latest_budget`: fte and payroll, each with its low and high.
        The first and last months may have only some of their days. Systems add up, month by month.
    seasonal
        Whether the history shows a yearly season.
    notes, warnings
        The findings as sentences; and reasons to doubt them, or to act now.
    reason
        Why this system has no outlook. Its frames are then empty.
    """

    system: str
    weeks: pd.DataFrame = field(default_factory=pd.DataFrame)
    skills: pd.DataFrame = field(default_factory=pd.DataFrame)
    months: pd.DataFrame = field(default_factory=pd.DataFrame)
    seasonal: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    reason: str | None = None
    budget: pd.DataFrame = field(default_factory=pd.DataFrame)


@explained_by(questions.Outlook)
def outlook(
    config: PathLike,
    *,
    weeks: int = questions.Outlook.weeks,
    as_of: DateLike = None,
    systems: Names = None,
    forecast_only: bool = False,
) -> dict[str, Outlook]:
    """Forecast volume, people, hires and the budget from the planned week on. The result is by system."""
    question = questions.Outlook(
        as_of=as_date(as_of),
        weeks=weeks,
        systems=as_names(systems),
        forecast_only=forecast_only,
        accept_history=True,  # as nothing is stored
    )
    result = answer(as_config(config), question)
    found = {name: Outlook(name, reason=reason) for name, reason in (result.skipped | result.failed).items()}
    for name, record in result.record()["systems"].items():
        found[name] = result_of(
            Outlook, record, system=name, warnings=(*result.warnings, *record["warnings"])
        )
    return {system.name: found[system.name] for system in result.options.systems}
