"""`sasoc.check`"""

from dataclasses import asdict, dataclass
from datetime import date

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_date, options_of
from sasoc_flows.answers.check import check_logs
from sasoc_flows.answers.choices import Choices


@dataclass(frozen=True, eq=False)
class Check:
    """What was understood of the logs.

    Attributes
    ----------
    as_of, week_start
        The history ends before the first, and the planned week begins on the second.
    systems
        Indexed by system: requests, weekly_requests, mean_effort_minutes, effort_source,
        peak_hour_of_week, skipped (why, if it is), customers and attention (why its log is in doubt).
    diagnostics
        What the fit measured: system, name, value, message and warning.
    files
        The logs that were read: file, sha256 and rows.
    rows
        How many rows were used, repeated, excluded, outside_history, other_system or rejected.
    rejected_rows
        file, line and reason.
    other_systems
        The requests of each system that is in the logs but not in the configuration.
    warnings
        Every doubt about the logs and the fits, as sentences.
    remarks
        What the rows were taken to be, where that is not a request each.
    """

    as_of: date
    week_start: date
    systems: pd.DataFrame
    diagnostics: pd.DataFrame
    files: pd.DataFrame
    rows: dict[str, int]
    rejected_rows: pd.DataFrame
    other_systems: dict[str, int]
    warnings: tuple[str, ...]
    remarks: tuple[str, ...]


def check(config: PathLike, *, as_of: DateLike = None) -> Check:
    """Read and fit the logs, and say what was understood.

    Parameters
    ----------
    config
        The configuration file.
    as_of
        Use the history before this date. Default: the configuration's, or today.
    """
    findings = check_logs(options_of(config, Choices(as_of=as_date(as_of))))
    intake = findings.intake
    systems = [{"system": name} | asdict(system) for name, system in findings.systems.items()]
    diagnostics = [
        {"system": name} | asdict(finding)
        for name, system in findings.systems.items()
        for finding in system.diagnostics
    ]
    return Check(
        as_of=findings.as_of,
        week_start=findings.week_start,
        systems=pd.DataFrame(systems).set_index("system").drop(columns="diagnostics"),
        diagnostics=pd.DataFrame(diagnostics, columns=["system", "name", "value", "message", "warning"]),
        files=pd.DataFrame(map(asdict, intake.files)),
        rows=intake.rows,
        rejected_rows=intake.rejected,
        other_systems=intake.other_systems,
        warnings=tuple(findings.warnings),
        remarks=intake.remarks,
    )
