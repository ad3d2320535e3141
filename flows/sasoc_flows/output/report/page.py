"""The report as one HTML file, with no script and nothing to fetch."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sasoc_flows.output.report import changes, charts, labels, outcomes, words
from sasoc_flows.output.report.assumptions import assumptions
from sasoc_flows.output.report.heat_map import LEVELS, heat_map
from sasoc_flows.output.report.plan import Report
from sasoc_flows.output.report.verdict import HEADINGS, verdict_on
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import (
    capital,
    counted,
    day,
    goal,
    listed,
    money,
    number,
    rough_duration,
)
from sasoc_flows.wording import budget
from sasoc_flows.wording.promise import week_range


def page(report: Report) -> str:
    template = templates().get_template("page.html")
    return template.render(
        report=report, run=report.run, plans=report.plans, verdict=verdict_on(report.plans)
    )


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.globals.update(changes=changes, outcomes=outcomes, labels=labels)
    environment.globals.update(
        heat_map=heat_map, heat_levels=LEVELS, verdict_headings=HEADINGS, is_interactive=False
    )
    environment.globals.update(assumptions=assumptions, charts=charts, budget=budget)
    environment.globals.update(
        words=words, counted=counted, goal=goal, listed=listed, rough_duration=rough_duration
    )
    environment.globals.update(capital=capital, day=day, money=money, number=number, week_range=week_range)
    environment.filters.update(without_settings=words.without_settings)
    return environment


def _visible(value: object) -> object:
    """Escaping leaves control characters alone, and some of them reverse the text around them."""
    return plain(words.quoted(value)) if isinstance(value, str) and not isinstance(value, Markup) else value
