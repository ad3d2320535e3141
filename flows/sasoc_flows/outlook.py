"""The outlook flow: what `sasoc outlook` does, for Prefect to schedule or to run from its UI."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from prefect import State, get_run_logger
from prefect.states import Completed
from pydantic import Field

from sasoc_engine.decisions.outlook.forecast import MOST_WEEKS
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_flows.answers.options import writable
from sasoc_flows.answers.outlook import answer
from sasoc_flows.answers.outlook.result import Outlooks
from sasoc_flows.answers.outlook.tables import weeks_table
from sasoc_flows.answers.questions import Outlook
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf, way_to_published
from sasoc_flows.apps.orchestration.failures import IncompleteError, plain_flow
from sasoc_flows.apps.orchestration.markdown import bullets, markdown
from sasoc_flows.apps.orchestration.steps import step
from sasoc_flows.apps.orchestration.tracking import tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.report.picture import outlook_charts
from sasoc_flows.output.report.version import mend_latest
from sasoc_flows.output.report.words import quoted
from sasoc_flows.text.formatting import counted
from sasoc_flows.wording import message
from sasoc_schemas.config import Config


@plain_flow("sasoc-outlook")
@form.explained_by(Outlook)
def outlook(
    config: form.ConfigFile,
    as_of: form.TypedDate = None,
    weeks: Annotated[int, Field(ge=1, le=MOST_WEEKS)] = Outlook.weeks,
    systems: Sequence[str] = (),
    output: Annotated[str, "Results in another folder stay apart from the published plans."] = "",
    accept_history: bool = False,
) -> State[Outlooks]:
    """Forecast each service system's volume, people, hires and budget, and store them. No plan is changed."""
    settings = load_config(Path(config))
    folder = writable(settings.path.parent / output if output else settings.output)
    question = Outlook(
        as_of=as_of, weeks=weeks, systems=tuple(systems), output=folder, accept_history=accept_history
    )
    results = _look_ahead(settings, question)
    database = results.store()
    mend_latest(folder)

    logger = get_run_logger()
    for warning in results.warnings:
        logger.warning("%s", warning)
    for name, found in results.systems.items():
        for note in notes_on(found):
            (logger.warning if note.is_warning else logger.info)("%s: %s", name, message(note))
    for name, reason in (results.skipped | results.failed).items():
        logger.warning("%s has no outlook. %s", name, reason)

    _show(results, f"The outlook for {counted(weeks, 'week')} from {results.options.week_start}")
    summary = f"The outlook of {counted(len(results.systems), 'system')} is in {database}."
    if results.failed:
        reasons = [f"It failed for {name}: {reason}" for name, reason in results.failed.items()]
        raise IncompleteError(quoted(" ".join([summary, *reasons])), results)
    return Completed(message=summary, data=results)


@step(name="outlook", task_run_name="outlook")
def _look_ahead(config: Config, question: Outlook) -> Outlooks:
    """With one progress bar, of which each system has an equal part."""
    places = {name: place for place, name in enumerate(dict.fromkeys(question.systems or config.systems))}
    with tracked("Outlook") as progress:

        def report(task: str, stage: str, share: float) -> None:
            if task in places:
                progress(f"{task}: {stage}", (places[task] + share) / len(places))
            else:
                progress("reading the logs", 0)

        return answer(config, question, report)


def _show(results: Outlooks, title: str) -> None:
    """The summary goes by month. Each system's weeks are a table of their own."""
    blocks = [way_to_published(results.options.output), bullets([*results.failures(), *results.cautions()])]
    blocks += map(markdown, results.blocks())
    Shelf.OUTLOOK.show_text("summary", title, [*blocks, bullets(results.warnings)])
    for name, found in results.systems.items():
        weeks = weeks_table(found).records()
        Shelf.OUTLOOK.show_table("weeks", "requests, people and hires by week", weeks, name)
        Shelf.OUTLOOK.show_charts("requests and people in the weeks ahead", outlook_charts(found), name)
