"""The roster flow: what `sasoc roster` does, shown in the Prefect UI without anybody's name."""

from pathlib import Path
from typing import Annotated

from prefect import State
from prefect.states import Completed

from sasoc_flows.answers.questions import Roster
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.failures import IncompleteError, plain_flow
from sasoc_flows.apps.orchestration.rosters import RosterOutcome, rostered
from sasoc_flows.apps.orchestration.steps import ingest
from sasoc_flows.inputs.configuration import load_config


@plain_flow("sasoc-roster")
@form.explained_by(Roster)
def roster(
    config: form.ConfigFile,
    system: str,
    weeks: int | None = None,
    as_of: form.TypedDate = None,
    publish: bool = False,
    check: Annotated[str, "The file is on the server."] = "",
    seed: int | None = None,
) -> State[RosterOutcome]:
    """Say who works when, or check an edited roster. An absence is mended on the command line."""
    settings = load_config(Path(config))
    edited = settings.path.parent / check if check else None
    question = Roster(system=system, weeks=weeks, as_of=as_of, publish=publish, check=edited, seed=seed)
    outcome = rostered(settings, question, ingest)
    if outcome.refusal:
        raise IncompleteError(outcome.refusal, outcome)
    return Completed(message=outcome.headline, data=outcome)
