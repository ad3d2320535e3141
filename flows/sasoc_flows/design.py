"""The design flow: ingest, design one system's shifts, and show them in the Prefect UI. Nothing is stored."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import httpx
from prefect import State, flow, get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.states import Completed
from pydantic import Field

from sasoc_engine.shift_design.rules import ShiftRules
from sasoc_flows.configuration import load_config
from sasoc_flows.console.design import cost_rows, trust_line, verification, week_picture
from sasoc_flows.ingest import Log
from sasoc_flows.orchestration import form
from sasoc_flows.orchestration.artifacts import markdown_text, show_system, slug
from sasoc_flows.orchestration.steps import ingest, step
from sasoc_flows.orchestration.tracking import tracked
from sasoc_flows.planning.choices import Choices
from sasoc_flows.planning.design import DesignedDesk, design_from_log, shift_rules
from sasoc_flows.planning.options import RunOptions, resolve_options

_System = Annotated[str, Field(description="The system whose shifts to design.")]
_MaxShifts = Annotated[int | None, Field(description="The most distinct shifts. Empty: as configured.")]


@flow(name="sasoc-design", persist_result=False)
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
    with suppress(httpx.HTTPError):  # the log has the design, whatever becomes of its artifacts
        _show(result)
    return Completed(message=result.verdict, data=result)


@step(name="design", task_run_name="design")
def _design(options: RunOptions, rules: ShiftRules, log: Log) -> DesignedDesk:
    with tracked(options.systems[0].name) as progress:
        result = design_from_log(options, rules, log, progress)
    lines = [result.verdict, trust_line(result), *([] if result.design.keep_current else [result.toml()])]
    get_run_logger().info("%s", "\n".join(lines))
    return result


def _show(result: DesignedDesk) -> None:
    found = result.design
    key = f"design-{slug(result.name)}"
    name = markdown_text(result.name)
    create_markdown_artifact(_summary(result), key=f"{key}-summary", description=f"{name}: designed shifts")
    create_table_artifact(
        cost_rows(found), key=f"{key}-costs", description=f"{name}: cost by number of shifts"
    )
    show_system(key, found.advised.system, result.demand, found.advised.score, result.validation.trust)


def _summary(result: DesignedDesk) -> str:
    found = result.design
    parts = [
        f"# {markdown_text(result.name)}, for the week of {result.week_start}",
        f"**{markdown_text(result.verdict)}**",
        markdown_text(trust_line(result)),
        "\n".join(f"- {markdown_text(note)}" for note in (*result.notes, *result.warnings)),
        f"```\n{week_picture(result)}\n```",
        *map(markdown_text, verification(result)),
    ]
    if not found.keep_current:
        parts += [markdown_text(result.where_to_paste()), f"```toml\n{result.toml()}\n```"]
    return "\n\n".join(filter(None, parts))
