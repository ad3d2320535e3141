"""What the logs and the configuration come to, before anything is planned."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from importlib.util import find_spec

from sasoc_engine.decisions.outlook.forecast import MOST_WEEKS
from sasoc_flows.answers.log_concerns import vetted_desk
from sasoc_flows.answers.options import RunOptions, writable
from sasoc_flows.answers.outlook_job import prepare_outlook, refuse_if_too_large
from sasoc_flows.answers.progress import TaskProgress, of_task, quiet
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.store.history import SeenHistory, seen_histories
from sasoc_flows.wording import messages
from sasoc_flows.wording.records import Diagnostic, diagnostics


@dataclass(frozen=True)
class CheckedSystem:
    """What was understood of one system. The estimates are None where it is skipped."""

    requests: int  # in the history
    weekly_requests: float | None = None
    mean_effort_minutes: float | None = None
    effort_source: str | None = None  # recorded, estimated or assumed
    peak_hour_of_week: int | None = None
    skipped: str | None = None  # why
    customers: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    attention: tuple[str, ...] = ()  # about its own part of the log: stale, or smaller than it was

    @property
    def warnings(self) -> list[str]:
        skipped = [f"Skipped. {self.skipped}"] if self.skipped else []
        doubts = [finding.message for finding in self.diagnostics if finding.warning]
        return list(dict.fromkeys([*skipped, *self.attention, *doubts]))


@dataclass(frozen=True, eq=False)
class CheckedLogs:
    as_of: date
    week_start: date
    intake: Intake
    systems: dict[str, CheckedSystem]
    obstacles: tuple[str, ...]  # to a run by this user on this machine

    @property
    def warnings(self) -> list[str]:
        doubts = [f"{name}: {doubt}" for name, system in self.systems.items() for doubt in system.warnings]
        return [*self.intake.warnings, *self.obstacles, *doubts]


def check_logs(options: RunOptions, report: TaskProgress = quiet) -> CheckedLogs:
    """Read the logs and model each system, just as a run would."""
    log = read_requests(options.config, options.as_of, progress=of_task(report, "Logs"))
    report("Logs", "fitting", 0.9)
    seen, obstacles = _earlier_results(options)
    if options.config.cluster and not find_spec("prefect_dask"):
        obstacles.append("A run would stop. [cluster] needs SASOC to be installed with its `cluster` extra.")
    names = [system.name for system in options.systems]
    systems = {name: _check_system(options, name, log, seen.get(name)) for name in names}
    return CheckedLogs(options.as_of, options.week_start, log.intake, systems, tuple(obstacles))


def _earlier_results(options: RunOptions) -> tuple[dict[str, SeenHistory], list[str]]:
    """What the last plans saw, and what would keep this user from publishing a new one."""
    seen: dict[str, SeenHistory] = {}
    try:
        seen = seen_histories(options.output, options.week_start)
        writable(options.output)
    except (SasocError, OSError) as obstacle:  # only a warning: another user may be the one who runs it
        return seen, [f"A run would stop. {obstacle}"]
    return seen, []


def _check_system(options: RunOptions, name: str, log: Log, seen: SeenHistory | None) -> CheckedSystem:
    try:
        # As a trial, so that lost history is a finding and not a failure.
        desk, concerns = vetted_desk(replace(options, trial=True), name, log, seen)
    except TooLittleHistoryError as short:
        return CheckedSystem(int((log.requests["system"] == name).sum()), skipped=short.reason)
    fit = desk.fit
    if options.config.systems[name].known_changes:
        with suppress(TooLittleHistoryError):
            refuse_if_too_large(options, prepare_outlook(options, name, log, MOST_WEEKS).outlook, fit)
    demand = fit.demand
    weekly = demand.weekly_requests
    return CheckedSystem(
        requests=fit.requests,
        weekly_requests=weekly,
        mean_effort_minutes=demand.mean_effort_minutes if weekly else None,
        effort_source=fit.effort_source,
        peak_hour_of_week=int(demand.rates.sum(axis=(0, 1)).argmax()),
        customers=demand.customers,
        diagnostics=diagnostics(fit),
        attention=messages(
            concern for concern in concerns if concern.facts["cause"].kind != "doubted_export"
        ),
    )
