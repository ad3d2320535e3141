"""Makes a roster as a task. No name gets into its logs, its artifact, its result or its errors."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sasoc_flows.answers.logs import LogReader
from sasoc_flows.answers.progress import TaskProgress
from sasoc_flows.answers.questions import Roster
from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.steps import answered
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.lists import PrivateError
from sasoc_schemas.config import Config


class RosterOutcome(NamedTuple):
    headline: str
    run_id: str | None
    files: tuple[Path, ...]
    refusal: str | None


def rostered(config: Config, question: Roster, read: LogReader) -> RosterOutcome:
    from sasoc_flows.answers.roster import answer  # a weekly run without a roster need not load the solver

    def without_names(report: TaskProgress) -> RosterOutcome:
        try:
            result = replace(answer(config, question, report, read=read), shows_names=False)
        except PrivateError as fault:
            place = fault.place
        else:
            Shelf.ROSTER.show_answer(
                f"{question.system}: the roster", result, question.output or config.output, question.system
            )
            return RosterOutcome(result.headline, result.run_id, result.files, result.refusal)
        # Raised out here, so that the first error is not its context.
        raise InputError(
            f"The roster has a fault in {place}. It may name a person, so `sasoc roster` alone tells it."
        )

    return answered("roster", f"{question.system} roster", without_names)
