"""The report's charts as files of their own, for the Prefect UI. They hold no name from a log or a desk."""

from dataclasses import dataclass, fields, replace
from datetime import timedelta
from typing import Any

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import Floats, ServiceSystem, Staffing
from sasoc_flows.output.report import charts
from sasoc_flows.output.report.page import templates
from sasoc_flows.output.report.plot import Chart, Series
from sasoc_flows.output.report.rows.outlook import PastWeek, Week
from sasoc_flows.store.outlook_rows import week_rows


@dataclass(frozen=True)
class _Ahead:
    outlook_weeks: list[Week]
    outlook_history: list[PastWeek]


def week_chart(system: ServiceSystem, demand: DemandModel, staffing: Staffing) -> str:
    """An SVG document of work and people by hour."""
    return _svg(_week(demand, _on_duty(system, staffing), "On duty"))


def design_chart(design: ShiftDesign, demand: DemandModel) -> str:
    def on_duty(staffed: StaffedShifts) -> Floats:
        return _on_duty(staffed.system, staffed.score.staffing)

    today = Series("On duty, today's shifts", "steps", "other", list(enumerate(on_duty(design.current))))
    if design.keep_current:
        return _svg(_week(demand, on_duty(design.current), today.label))
    return _svg(_week(demand, on_duty(design.designed), "On duty, designed", today))


def outlook_charts(outlook: Outlook) -> dict[str, str]:
    """Each SVG document, under what it shows."""
    past = outlook.forecast.past
    history = [
        PastWeek(past.start + timedelta(weeks=week), float(requests))
        for week, requests in enumerate(past.requests)
        if past.complete[week]
    ]
    ahead = _Ahead(weeks_of(outlook), history)
    drawn = charts.requests_ahead(ahead), charts.people_ahead(ahead)
    return {chart.description: _svg(chart) for chart in drawn}


def weeks_of(outlook: Outlook) -> list[Week]:
    """As the report would read them from the database."""
    rows: list[dict[str, Any]] = week_rows(outlook, "outlook_week")
    unknown: dict[str, Any] = dict.fromkeys(field.name for field in fields(Week))
    return [Week(**(unknown | row)) for row in rows]


def _on_duty(system: ServiceSystem, staffing: Staffing) -> Floats:
    on_duty: Floats = staffing.sum(axis=1) @ system.hourly_duty()
    return on_duty


def _week(demand: DemandModel, on_duty: Floats, label: str, *others: Series) -> Chart:
    """The report calls its last series the plan's, which this staffing need not be."""
    chart = charts.week_of_work(demand.load().sum(axis=(0, 1)), on_duty, *others)
    *rest, staffed = chart.series
    return replace(chart, series=[*rest, staffed._replace(label=label)])


def _svg(chart: Chart) -> str:
    return templates().get_template("picture.svg").render(chart=chart)
