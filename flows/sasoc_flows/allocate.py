"""The allocation flow: what `sasoc allocate` does, shown in the Prefect UI. Nothing is stored."""

from pathlib import Path
from typing import Annotated

from prefect import State
from prefect.states import Completed
from pydantic import Field

from sasoc_engine.decisions.allocation.pool import Pool
from sasoc_flows.answers.allocate import Allocated, allocate_from_log, checked_pool
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf, way_to_published
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.markdown import Block, block
from sasoc_flows.apps.orchestration.steps import ingest, step
from sasoc_flows.apps.orchestration.tracking import tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.output.console.allocate import curve_rows, decision, roster_rows, team_rows, verdict
from sasoc_flows.wording.allocation import BEST

_Workers = Annotated[
    int | None,
    Field(description="How many workers there are to place. With this and the budget empty: today's people."),
]
_Budget = Annotated[
    float | None,
    Field(description="What a week may cost, in the unit of your skills' costs. Give this or the workers."),
]
_Merge = Annotated[
    bool, Field(description="What if the systems were one team? It is shown beside the same systems apart.")
]


@plain_flow("sasoc-allocate")
def allocate(
    config: form.ConfigFile,
    systems: form.Systems = (),
    workers: _Workers = None,
    budget: _Budget = None,
    merge: _Merge = False,
    as_of: form.AsOf = None,
    seed: form.Seed = None,
) -> State[Allocated]:
    """Find the best service from today's people, a number of workers or a budget. No plan is changed."""
    options = resolve_options(load_config(Path(config)), Choices(as_of=as_of, systems=systems, seed=seed))
    pool = checked_pool(options, workers, budget, merge)
    result = _allocate(options, pool, merge, ingest(options))
    headline, *rest = decision(result)
    teams = [
        part
        for team in result.allocation.teams
        for part in (verdict(team), roster_rows(team), curve_rows(team))
    ]
    parts: list[Block] = [headline, *rest, team_rows(result), *teams, *result.warnings, BEST]
    blocks = [*map(block, parts), way_to_published(options.output)]
    Shelf.ALLOCATION.show_text("summary", "The best use of the people", blocks)
    return Completed(message=headline, data=result)


@step(name="allocate", task_run_name="allocate")
def _allocate(options: RunOptions, pool: Pool, merge: bool, log: Log) -> Allocated:
    with tracked("Allocating") as progress:
        return allocate_from_log(
            options, pool, merge, log, lambda _task, stage, share: progress(stage, share)
        )
