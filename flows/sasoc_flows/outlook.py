"""The outlook flow: what `sasoc outlook` does, for Prefect to schedule or to run from its UI."""

from pathlib import Path
from typing import Annotated

from prefect import State, get_run_logger
from prefect.states import Completed
from pydantic import Field

from sasoc_engine.decisions.outlook.forecast import MOST_WEEKS
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import RunOptions, resolve_options, writable
from sasoc_flows.answers.outlook import Outlooks, look_ahead
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.failures import IncompleteError, plain_flow
from sasoc_flows.apps.orchestration.outlook_artifacts import show_outlooks
from sasoc_flows.apps.orchestration.steps import step
from sasoc_flows.apps.orchestration.tracking import tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.report.words import quoted
from sasoc_flows.store.outlooks import store_outlooks
from sasoc_flows.text.formatting import counted
from sasoc_flows.wording import message

_Weeks = Annotated[
    int,
    Field(
        ge=1, le=MOST_WEEKS, title="Weeks", description=f"How many weeks to look ahead, up to {MOST_WEEKS}."
    ),
]


@plain_flow("sasoc-outlook")
def outlook(
    config: form.ConfigFile,
    as_of: form.AsOf = None,
    weeks: _Weeks = MOST_WEEKS,
    systems: form.Systems = (),
    output: form.Output = "",
) -> State[Outlooks]:
    """Forecast each service system's volume, people, hires and budget, and store them. No plan is changed."""
    choices = Choices(as_of=as_of, systems=systems, output=output or None)
    options = resolve_options(load_config(Path(config)), choices)
    writable(options.output)
    results = _look_ahead(options, weeks)
    database = store_outlooks(options.output, results.systems.values(), options.started_at)

    logger = get_run_logger()
    for warning in results.warnings:
        logger.warning("%s", warning)
    for name, found in results.systems.items():
        for note in notes_on(found):
            (logger.warning if note.is_warning else logger.info)("%s: %s", name, message(note))
    for name, reason in (results.skipped | results.failed).items():
        logger.warning("%s has no outlook. %s", name, reason)

    title = f"The outlook for {counted(weeks, 'week')} from {options.week_start}"
    show_outlooks(results, title, options.output)
    summary = f"The outlook of {counted(len(results.systems), 'system')} is in {database}."
    if results.failed:
        reasons = [f"It failed for {name}: {reason}" for name, reason in results.failed.items()]
        raise IncompleteError(quoted(" ".join([summary, *reasons])), results)
    return Completed(message=summary, data=results)


@step(name="outlook", task_run_name="outlook")
def _look_ahead(options: RunOptions, weeks: int) -> Outlooks:
    """With one progress bar, of which each system has an equal part."""
    places = {system.name: place for place, system in enumerate(options.systems)}
    with tracked("Outlook") as progress:

        def report(task: str, stage: str, share: float) -> None:
            if task in places:
                progress(f"{task}: {stage}", (places[task] + share) / len(places))
            else:
                progress("reading the logs", 0)

        return look_ahead(options, weeks, report=report)
