"""The design flow: ingest, design one system's shifts, and show them in the Prefect UI. Nothing is stored."""

from pathlib import Path
from typing import Annotated

from prefect import State, get_run_logger
from prefect.states import Completed
from pydantic import Field

from sasoc_engine.decisions.shifts.rules import ShiftRules
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.design import DesignedDesk, design_from_log, shift_rules
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf, way_to_published
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.markdown import bullets, image, sentence
from sasoc_flows.apps.orchestration.steps import ingest, step
from sasoc_flows.apps.orchestration.tracking import tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.output.console.design import cost_rows, trust_line, verification
from sasoc_flows.output.report.picture import design_chart

_System = Annotated[str, Field(description="The system whose shifts to design.")]
_MaxShifts = Annotated[
    int | None, Field(description="How many different shifts the roster may have. Empty: as configured.")
]


@plain_flow("sasoc-design")
def design(
    config: form.ConfigFile,
    system: _System,
    as_of: form.AsOf = None,
    max_shifts: _MaxShifts = None,
    seed: form.Seed = None,
) -> State[DesignedDesk]:
    """Propose shifts for one system, and compare them with today's. No plan is changed."""
    options = resolve_options(load_config(Path(config)), Choices(as_of=as_of, systems=[system], seed=seed))
    rules = shift_rules(options, max_shifts)
    result = _design(options, rules, ingest(options))
    _show(result, options.output)
    return Completed(message=result.verdict, data=result)


@step(name="design", task_run_name="design")
def _design(options: RunOptions, rules: ShiftRules, log: Log) -> DesignedDesk:
    with tracked(options.systems[0].name) as progress:
        result = design_from_log(options, rules, log, progress)
    lines = [result.verdict, trust_line(result), *([] if result.design.keep_current else [result.toml()])]
    get_run_logger().info("%s", "\n".join(lines))
    return result


def _show(result: DesignedDesk, output: Path) -> None:
    name, found = result.name, result.design
    picture = design_chart(found, result.demand)
    blocks = [
        f"**{sentence(result.verdict)}**",
        sentence(trust_line(result)),
        bullets((*result.notes, *result.warnings)),
        image("Work arriving and workers on duty", picture),
        *map(sentence, verification(result)),
    ]
    if not found.keep_current:
        blocks += [sentence(result.where_to_paste()), f"```toml\n{result.toml()}\n```"]
    title = f"{name}: shifts for the week of {result.week_start}"
    Shelf.DESIGN.show_text("summary", title, [*blocks, way_to_published(output)], name)
    Shelf.DESIGN.show_table("costs", "cost by number of shifts", cost_rows(found), name)
    Shelf.DESIGN.show_staffing(found.advised.system, found.advised.score, result.validation.trust, picture)
