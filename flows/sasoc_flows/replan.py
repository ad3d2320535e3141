"""The replanning flow: what `sasoc replan` does, shown in the Prefect UI. Nothing is stored."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Annotated

from prefect import State
from prefect.states import Completed

from sasoc_flows.answers.questions import Replan
from sasoc_flows.answers.replan import answer
from sasoc_flows.answers.replan.result import Replanned
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.steps import answered
from sasoc_flows.inputs.configuration import load_config


@plain_flow("sasoc-replan")
@form.explained_by(Replan)
def replan(
    config: form.ConfigFile,
    system: str,
    start: str = "",
    absent: Sequence[str] = (),
    until: form.TypedDate = None,
    staffing: Annotated[str, "The file is on the server."] = "",
    seed: int | None = None,
    max_extra_people: int | None = None,
    max_extra_hours: float | None = None,
) -> State[Replanned]:
    """Say how the rest of a running week goes, and the least overtime that mends it. No plan is changed."""
    settings = load_config(Path(config))
    question = Replan(
        system=system,
        start=start or str(datetime.now(UTC)),
        staffing=settings.path.parent / staffing if staffing else None,
        absent=tuple(absent),
        until=until,
        max_extra_people=max_extra_people,
        max_extra_hours=max_extra_hours,
        seed=seed,
    )
    result = answered("replan", system, partial(answer, settings, question))
    Shelf.REPLAN.show_answer(f"{system}: the rest of the week", result, settings.output, system)
    return Completed(message=result.headline, data=result)
