"""One system's fitted desk with its check: as the last run kept it, or else from the logs."""

from typing import NamedTuple

from sasoc_engine.calibration.results import Check
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.answers.kept import Keeper
from sasoc_flows.answers.logs import LogReader, read_log
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.progress import TaskProgress
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.wording import warnings_of


class CheckedDesk(NamedTuple):
    system: ServiceSystem
    fit: Fit
    check: Check
    warnings: tuple[str, ...]  # about the logs and the fit


def checked_desk(options: RunOptions, report: TaskProgress, read: LogReader | None = None) -> CheckedDesk:
    """It may raise TooLittleHistoryError."""
    name = options.systems[0].name
    if kept := Keeper(options).load(name):
        system, fit, check, warnings = kept.desk.system, kept.desk.fit, kept.desk.check, kept.log_warnings
    else:
        log = read(options) if read else read_log(options, report)
        report(name, "fitting", 0)
        model = model_desk(options.config, name, log, options.as_of)
        system, fit, check, warnings = model.system, model.fit, check_desk(model, log), log.intake.warnings
    return CheckedDesk(system, fit, check, (*warnings, *warnings_of(fit.diagnostics)))
