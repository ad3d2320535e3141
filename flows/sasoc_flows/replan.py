"""The replanning flow: what `sasoc replan` does, shown in the Prefect UI. Nothing is stored."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from prefect import State
from prefect.states import Completed
from pydantic import Field

from sasoc_flows.answers.replan import Question, Replanned, ask, replan_week
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf, way_to_published
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.markdown import Block, block
from sasoc_flows.apps.orchestration.steps import step, unsearched
from sasoc_flows.apps.orchestration.tracking import tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.console.replan import answer
from sasoc_flows.wording.intervals import of_rest

_System = Annotated[str, Field(description="The system whose week is running.")]
_Start = Annotated[
    str,
    Field(
        description="The moment to start from, such as 2026-07-08 09:30. The logs must reach it. Empty: now."
    ),
]
_Absent = Annotated[
    Sequence[str],
    Field(
        description="Who is off, one entry for each shift: day=3 is three people of the shift day, and "
        "late/senior=1 is one senior of the shift late."
    ),
]
_Until = Annotated[
    form.TypedDate,
    Field(description="The last day of the absences, such as 2026-07-09. Empty: the week's end."),
]
_Staffing = Annotated[
    str,
    Field(
        description="A CSV file on the server with the real roster, in the columns shift, skill and workers. "
        "Empty: the published plan."
    ),
]


@plain_flow("sasoc-replan")
def replan(
    config: form.ConfigFile,
    system: _System,
    start: _Start = "",
    absent: _Absent = (),
    until: _Until = None,
    staffing: _Staffing = "",
    seed: form.Seed = None,
) -> State[Replanned]:
    """Say how the rest of a running week goes, and the least overtime that mends it. No plan is changed."""
    settings = load_config(Path(config))
    roster = settings.path.parent / staffing if staffing else None
    result = _replan(
        unsearched(ask(settings, system, start or datetime.now(UTC), roster, absent, until, seed))
    )
    headline = of_rest(result.rest)
    parts: list[Block] = [headline, *answer(result), *result.desk.warnings]
    blocks = [*map(block, parts), way_to_published(settings.output)]
    Shelf.REPLAN.show_text("summary", f"{system}: the rest of the week", blocks, system)
    return Completed(message=headline, data=result)


@step(name="replan", task_run_name="replan")
def _replan(question: Question) -> Replanned:
    with tracked(question.system.name) as progress:
        return replan_week(question, lambda _task, stage, share: progress(stage, share))
