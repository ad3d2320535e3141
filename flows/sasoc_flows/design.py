"""The design flow: ingest, design one system's shifts, and show them in the Prefect UI. Nothing is stored."""

from functools import partial
from pathlib import Path

from prefect import State, get_run_logger
from prefect.states import Completed

from sasoc_flows.answers.design import answer
from sasoc_flows.answers.design.result import DesignedDesk, cost_table
from sasoc_flows.answers.questions import Design
from sasoc_flows.answers.scores import trust_paragraph
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.markdown import image
from sasoc_flows.apps.orchestration.steps import answered, ingest
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.report.picture import design_chart


@plain_flow("sasoc-design")
@form.explained_by(Design)
def design(
    config: form.ConfigFile,
    system: str,
    as_of: form.TypedDate = None,
    max_shifts: int | None = None,
    seed: int | None = None,
) -> State[DesignedDesk]:
    """Propose shifts for one system, and compare them with today's. No plan is changed."""
    settings = load_config(Path(config))
    question = Design(system=system, as_of=as_of, max_shifts=max_shifts, seed=seed)
    result = answered("design", system, partial(answer, settings, question, read=ingest))
    found = result.design
    lines = [result.verdict, trust_paragraph(result.validation).text]
    get_run_logger().info("%s", "\n".join(lines if found.keep_current else [*lines, result.toml()]))

    picture = design_chart(found, result.demand)
    title = f"{system}: shifts for the week of {result.week_start}"
    chart = image("Work arriving and workers on duty", picture)
    Shelf.DESIGN.show_answer(title, result, settings.output, system, chart)
    Shelf.DESIGN.show_table("costs", "cost by number of shifts", cost_table(found).records(), system)
    Shelf.DESIGN.show_staffing(found.advised.system, found.advised.score, result.validation.trust, picture)
    return Completed(message=result.verdict, data=result)
