"""The page's HTML, from its own templates and the report's."""

from dataclasses import dataclass
from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader

from sasoc_engine.model.results import SlaScore
from sasoc_engine.simulation.intervals.days import days_of
from sasoc_flows.answers.evaluate import Scored
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.answers.scores import worst_first
from sasoc_flows.apps.ui.addresses import REPORTS, address
from sasoc_flows.output.report.heat_map import heat_map
from sasoc_flows.output.report.page import templates
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.tables.staffing import interval_rows
from sasoc_flows.text.formatting import promise
from sasoc_flows.wording import worded
from sasoc_flows.wording.constraints import breach_messages, shortfall

_SLAS_SHOWN = 8


@dataclass(frozen=True)
class ComparedSla:
    score: SlaScore
    planned: float | None


def drawn(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


def answer(plan: Plan, name: str, scenario: Scenario, scored: Scored, is_settled: bool) -> str:
    """A scenario's figures beside those of its plan, which goes by that name."""
    score = scored.score
    planned = {(sla.customer, sla.priority, sla.measure): sla.attainment for sla in plan.slas}
    slas = [
        ComparedSla(one, planned.get((one.customer, one.sla.priority, one.sla.measure)))
        for one in worst_first(score)
        if one.attainment is not None
    ]
    return drawn(
        "answer.html",
        plan=plan,
        plan_name=name,
        score=score,
        range=scored.promise,
        is_settled=is_settled,
        shortfall=shortfall(score) if score.breaches else "",
        breaches=breach_messages(score),
        doubts=worded(scenario.doubts()),
        has_evidence=scenario.desk.least_hours > 0 or scenario.desk.trust == "matches",
        slas=slas[:_SLAS_SHOWN],
        days=days_of(scenario.system, score.staffing, scored.intervals),
        map=heat_map(interval_rows(scored.intervals), score.target) if slas else None,
    )


@cache
def _templates() -> Environment:
    report = templates()
    assert report.loader
    environment = report.overlay(loader=ChoiceLoader([PackageLoader(__package__), report.loader]))
    environment.globals = report.globals | {"address": address, "reports": REPORTS, "promise": promise}
    return environment
