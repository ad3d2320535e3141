"""The weekly flow: pull, ingest, fit, optimise each system, publish, report."""

from collections.abc import Callable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from prefect import State, get_run_logger, runtime
from prefect.states import Completed

from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import SystemJob, optimise, prepare_jobs
from sasoc_flows.answers.kept import Keeper, Kept
from sasoc_flows.answers.log_concerns import refuse_a_late_date
from sasoc_flows.answers.options import RunOptions, resolve_options, writable
from sasoc_flows.answers.questions import Roster
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.failures import IncompleteError, plain_flow
from sasoc_flows.apps.orchestration.fan_out import optimise_each
from sasoc_flows.apps.orchestration.rosters import rostered
from sasoc_flows.apps.orchestration.run_artifacts import shelf_of, show_run
from sasoc_flows.apps.orchestration.steps import ingest_files, pull_sources, step, unsearched
from sasoc_flows.apps.orchestration.tracking import terminal_bar, tracked
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.configuration.record import recorded
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.output.console.summary import PublishedRun, state_message
from sasoc_flows.output.report.files import write_report
from sasoc_flows.output.report.version import mend_latest
from sasoc_flows.output.report.words import quoted
from sasoc_flows.store import database, publishing
from sasoc_flows.store.run import Run, new_run_id
from sasoc_flows.wording import reason_of


@plain_flow("sasoc-weekly")
def weekly(
    config: form.ConfigFile,
    as_of: form.AsOf = None,
    systems: form.Systems = (),
    algorithm: form.AlgorithmChoice = "configured",
    seed: form.Seed = None,
    volume_factor: form.VolumeFactor = 1.0,
    effort_factor: form.EffortFactor = 1.0,
    policy: form.PolicyChoice = "configured",
    publish: form.Publish = True,
    output: form.Output = "",
    accept_history: form.AcceptHistory = False,
) -> State[PublishedRun]:
    """Plan next week's staffing for each service system, publish it and write the report."""
    choices = Choices(
        as_of=as_of,
        systems=systems,
        algorithm=None if algorithm == "configured" else algorithm,
        seed=seed,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=None if policy == "configured" else policy,
        publish=publish,
        output=output or None,
        accept_history=accept_history,
    )
    settings = load_config(Path(config))
    options = resolve_options(settings, choices, runtime.flow_run.scheduled_start_time)
    mend_latest(writable(options.output))

    failed = pull_sources(options)
    keeper = Keeper(options)
    log, files = ingest_files(options)
    refuse_a_late_date(options, log)
    fitting = prepare_jobs(options, log, get_run_logger(), failed, with_outlooks=True, as_task=_fit)
    jobs, results = optimise_each(_optimise, fitting, options)
    results = files.vouch_for(results)
    run = _publish(options, log.intake, unsearched(results))
    outcome: PublishedRun = _report(options, unsearched(run), settings.output)
    if not options.trial:
        for job, result in zip(jobs, results, strict=True):
            if job.desk and result.recommendation:
                keeper.keep(Kept(job.desk, result, log.intake.warnings, job.earlier))
        outcome.rosters = [
            _draft_roster(options, log, name) for name in outcome.planned if settings.systems[name].roster
        ]
    return _ending(outcome)


def _draft_roster(options: RunOptions, log: Log, name: str) -> str:
    """Says where the draft is, or why there is none. The plan stands either way."""
    question = Roster(system=name, as_of=options.as_of, seed=options.search.seed, output=options.output)
    try:
        said = f"Roster:   {rostered(options.config, question, lambda _: log).files[0]}"
    except Exception as failure:
        said = f"{name} has no draft roster. {reason_of(failure)}"
        get_run_logger().warning("%s", said)
    return said


def _ending(outcome: PublishedRun) -> State[PublishedRun]:
    """The state's name is what the UI shows, and what the alert waits for."""
    message = quoted(state_message(outcome.run))
    if (shelf := shelf_of(outcome)) in (Shelf.OLDER, Shelf.ELSEWHERE):  # which the headline does not say
        message = f"{shelf.notice} {message}"
    if outcome.failed or not outcome.planned:  # though any other system is published
        raise IncompleteError(message, outcome)
    if not outcome.run.trial and any(result.attention for result in outcome.run.systems):
        return Completed(name="NeedsAttention", message=message, data=outcome)
    return Completed(message=message, data=outcome)


@step(name="fit", task_run_name="fit {name}")
def _fit(name: str, prepare: Callable[[], SystemJob]) -> SystemJob:
    with terminal_bar(name) as progress:
        progress("fitting", 0)
        return prepare()


@step(name="optimise", task_run_name="optimise {job.name}")
def _optimise(job: SystemJob) -> SystemResult:
    with tracked(job.name) as progress:
        result = optimise(job, progress)
    get_run_logger().info("%s: %s.", job.name, result.status)
    return result


@step(name="publish", task_run_name="publish")
def _publish(options: RunOptions, intake: Intake, results: list[SystemResult]) -> Run:
    run = Run(
        run_id=new_run_id(options.started_at),
        as_of=options.as_of,
        week_start=options.week_start,
        started_at=options.started_at,
        finished_at=datetime.now(UTC),
        trial=options.trial,
        volume_factor=options.what_if.volume_factor,
        effort_factor=options.what_if.effort_factor,
        search=options.search,
        version=version("sasoc"),
        configuration=recorded(options.config),
        configured=tuple(options.config.systems),
        intake=intake,
        systems=tuple(results),
    )
    run = publishing.publish(options.output, run)
    get_run_logger().info("Run %s is in %s.", run.run_id, database.database_path(options.output))
    return run


@step(name="report", task_run_name="report")
def _report(options: RunOptions, run: Run, configured_output: Path) -> PublishedRun:
    page, stored = write_report(options.output, run.run_id)
    outcome = PublishedRun(
        run=run,
        what_if=options.what_if,
        database=database.database_path(options.output),
        report=page,
        stored=stored,
        is_elsewhere=options.output.resolve() != configured_output.resolve(),
    )
    show_run(outcome)
    get_run_logger().info("The report is at %s.", page)
    return outcome
