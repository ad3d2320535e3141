"""The replanning flow: what `sasoc replan` does, shown in the Prefect UI. Nothing is stored."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

from prefect import State, flow
from prefect.states import Completed
from pydantic import Field

from sasoc_flows.configuration import load_config
from sasoc_flows.console.replan import answer
from sasoc_flows.orchestration import form
from sasoc_flows.orchestration.artifacts import show_answer, slug
from sasoc_flows.orchestration.steps import step, unsearched
from sasoc_flows.orchestration.tracking import tracked
from sasoc_flows.planning.replan import Question, Replanned, ask, replan_week
from sasoc_flows.wording.intervals import of_rest

_System = Annotated[str, Field(description="The system whose week is running.")]
_Start = Annotated[
    str,
    Field(
        description="The moment to start from, such as 2026-07-08 09:30. The logs must reach it. Empty: now."
    ),
]
_Absent = Annotated[Sequence[str], Field(description="Who is off, such as day=3 or late/senior=1.")]
_Until = Annotated[date | None, Field(description="The last day of the absences. Empty: the week's end.")]
_Staffing = Annotated[str, Field(description="A CSV file with the real roster. Empty: the published plan.")]


@flow(name="sasoc-replan", persist_result=False)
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
    show_answer(f"replan-{slug(system)}", headline, [*answer(result), *result.desk.warnings])
    return Completed(message=headline, data=result)


@step(name="replan", task_run_name="replan")
def _replan(question: Question) -> Replanned:
    with tracked(question.system.name) as progress:
        return replan_week(question, lambda _task, stage, share: progress(stage, share))
