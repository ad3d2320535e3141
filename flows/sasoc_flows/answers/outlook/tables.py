"""An outlook as a table, by month or by week."""

from collections.abc import Sequence
from itertools import groupby

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.answers.blocks import Table

_Column = tuple[str, Sequence[str | int]]


def months_table(outlook: Outlook) -> Table:
    """A week belongs to the month of its Monday."""
    mondays = outlook.mondays
    months = groupby(range(outlook.weeks), lambda week: f"{mondays[week]:%b %Y}")
    return _table(outlook, "Month", {month: list(weeks) for month, weeks in months})


def weeks_table(outlook: Outlook) -> Table:
    return _table(outlook, "Week of", {str(monday): [week] for week, monday in enumerate(outlook.mondays)})


def _table(outlook: Outlook, heading: str, periods: dict[str, list[int]]) -> Table:
    """Requests are a period's weekly mean, and people are those of its week that takes the most."""
    forecast, spans = outlook.forecast, list(periods.values())
    columns: list[_Column] = [
        (heading, list(periods)),
        ("Requests a week", [f"{forecast.requests[span].mean():,.0f}" for span in spans]),
        ("80% band", [f"{forecast.low[s].mean():,.0f}-{forecast.high[s].mean():,.0f}" for s in spans]),
    ]
    if (people := outlook.people) is not None:
        skills = outlook.system.skills
        peaks = [max(span, key=lambda week: people[week].sum()) for span in spans]
        columns.append(("People", people[peaks].sum(axis=1).tolist()))
        if len(skills) > 1:
            columns += zip(skills, people[peaks].T.tolist(), strict=True)
        columns += _hiring(outlook, spans, peaks)
    rows = zip(*(cells for _, cells in columns), strict=True)
    return Table([heading for heading, _ in columns], list(rows), words=0)


def _hiring(outlook: Outlook, spans: list[list[int]], peaks: list[int]) -> list[_Column]:
    if (plan := outlook.hiring) is None:
        return []
    mondays, skills = outlook.mondays, outlook.system.skills
    starting = [zip(plan.hires[span].sum(axis=0), skills, strict=True) for span in spans]
    first_starts = [next((mondays[week] for week in span if plan.hires[week].any()), None) for span in spans]
    overtime = [plan.overtime_hours[span].sum() for span in spans]
    chances = [outlook.chance_short[mondays[span[0]].replace(day=1)] for span in spans]
    return [
        ("Available", [f"{plan.available[week].sum():.1f}" for week in peaks]),
        ("Starting", [", ".join(f"{count} {skill}" for count, skill in one if count) for one in starting]),
        ("Recruit by", [str(plan.recruit_by(start)) if start else "" for start in first_starts]),
        ("Overtime", [f"{hours:,.0f} h" if hours else "" for hours in overtime]),
        ("Short in month", [f"{chance:.0%}" for chance in chances]),
    ]
