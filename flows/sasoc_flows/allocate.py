"""The allocation flow: what `sasoc allocate` does, shown in the Prefect UI. Nothing is stored."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from prefect import State
from prefect.states import Completed

from sasoc_flows.answers.allocate import answer
from sasoc_flows.answers.allocate.result import Allocated
from sasoc_flows.answers.questions import Allocate
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.failures import plain_flow
from sasoc_flows.apps.orchestration.steps import answered, ingest
from sasoc_flows.inputs.configuration import load_config


@plain_flow("sasoc-allocate")
@form.explained_by(Allocate)
def allocate(
    config: form.ConfigFile,
    systems: Sequence[str] = (),
    workers: int | None = None,
    budget: float | None = None,
    merge: bool = False,
    as_of: form.TypedDate = None,
    seed: int | None = None,
    train: int | None = None,
) -> State[Allocated]:
    """Find the best service from today's people, a number of workers or a budget. No plan is changed."""
    settings = load_config(Path(config))
    question = Allocate(
        systems=tuple(systems),
        workers=workers,
        budget=budget,
        merge=merge,
        train=train,
        as_of=as_of,
        seed=seed,
    )
    result = answered("allocate", "Allocating", partial(answer, settings, question, read=ingest))
    Shelf.ALLOCATION.show_answer("The best use of the people", result, settings.output)
    return Completed(message=result.headline, data=result)
