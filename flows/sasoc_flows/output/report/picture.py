"""The report's charts as files of their own, for the Prefect UI. They hold no name from a log or a desk."""

from dataclasses import replace

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import Floats, ServiceSystem, Staffing
from sasoc_flows.output.report import charts
from sasoc_flows.output.report.page import templates
from sasoc_flows.output.report.plot import Chart, Series
from sasoc_flows.output.report.rows import PastWeek
from sasoc_flows.store.tables.demand import on_duty
from sasoc_flows.store.tables.outlook import history_of, weeks_of


def week_chart(system: ServiceSystem, demand: DemandModel, staffing: Staffing) -> str:
    """An SVG document of work and people by hour."""
    return _svg(_week(demand, on_duty(system, staffing), "On duty"))


def design_chart(design: ShiftDesign, demand: DemandModel) -> str:
    def people(staffed: StaffedShifts) -> Floats:
        return on_duty(staffed.system, staffed.score.staffing)

    today = Series("On duty, today's shifts", "steps", "other", list(enumerate(people(design.current))))
    if design.keep_current:
        return _svg(_week(demand, people(design.current), today.label))
    return _svg(_week(demand, people(design.designed), "On duty, designed", today))


def outlook_charts(outlook: Outlook) -> dict[str, str]:
    """Each SVG document, under what it shows."""
    history = [PastWeek.of(week) for week in history_of(outlook) if week.requests is not None]
    weeks = weeks_of(outlook)
    drawn = charts.requests_ahead(weeks, history), charts.people_ahead(weeks)
    return {chart.description: _svg(chart) for chart in drawn}


def _week(demand: DemandModel, people: Floats, label: str, *others: Series) -> Chart:
    """The report calls its last series the plan's, which this staffing need not be."""
    chart = charts.week_of_work(demand.load().sum(axis=(0, 1)), people, *others)
    *rest, staffed = chart.series
    return replace(chart, series=[*rest, staffed._replace(label=label)])


def _svg(chart: Chart) -> str:
    return templates().get_template("picture.svg").render(chart=chart)
