"""`sasoc.outlook`"""

from dataclasses import dataclass, field

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_date, as_names, options_of
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.outlook import look_ahead
from sasoc_flows.store.outlook_rows import budget_rows, month_rows, skill_rows, week_rows
from sasoc_flows.wording.outlook import notes_and_warnings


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


def outlook(
    config: PathLike,
    *,
    weeks: int = 52,
    as_of: DateLike = None,
    systems: Names = None,
    forecast_only: bool = False,
) -> dict[str, Outlook]:
    """Forecast volume, people, hires and the budget from the planned week on. The result is by system.

    Parameters
    ----------
    config
        The configuration file.
    weeks
        How many weeks to give, up to 52.
    as_of
        Start with the first Monday on or after this date. Default: the configuration's, or today.
    systems
        Only these. Default: all.
    forecast_only
        The volume alone. It needs no effort, and takes daily totals too.
    """
    options = options_of(config, Choices(as_of=as_date(as_of), systems=as_names(systems)))
    results = look_ahead(options, weeks, forecast_only=forecast_only)
    found = {
        name: Outlook(name, reason=reason) for name, reason in (results.skipped | results.failed).items()
    }
    for name, result in results.systems.items():
        notes, warnings = notes_and_warnings(result)
        found[name] = Outlook(
            name,
            weeks=pd.DataFrame(week_rows(result)),
            skills=pd.DataFrame(skill_rows(result)),
            months=pd.DataFrame(month_rows(result)),
            budget=pd.DataFrame(budget_rows(result)),
            seasonal=result.forecast.seasonal,
            notes=tuple(notes),
            warnings=(*results.warnings, *warnings),
        )
    return {system.name: found[system.name] for system in options.systems}
