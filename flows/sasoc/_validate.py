"""`sasoc.validate`"""

from dataclasses import asdict, dataclass, fields

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_date, as_names, options_of
from sasoc_engine.calibration.results import Check, Trust, ValidatedWeek
from sasoc_engine.calibration.validate import DEFAULT_WEEKS
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.validate import validate_systems
from sasoc_flows.wording import messages
from sasoc_flows.wording.records import parameter_record


@dataclass(frozen=True, eq=False)
class Validation:
    """How one system's simulated desk compares with what really happened.

    Attributes
    ----------
    trust
        matches, differs or unchecked.
    error, baseline_error
        The mean absolute difference from a week's real share on time: of the simulation, and of the real
        share of the four weeks before. None where it is unchecked.
    promise_error
        The same of what the forecast, made before each week, gives for the people who were then on duty.
    weeks
        week_start, requests, real, simulated, baseline, promised, promised_low and promised_high.
    parameters
        The desk's patience, overhead and so on: name, value, source, message, low and high.
    messages
        The verdict in sentences, with the likely causes or the columns that would check it.
    warnings
        Doubts about the logs.
    """

    system: str
    trust: Trust
    error: float | None
    baseline_error: float | None
    weeks: pd.DataFrame
    parameters: pd.DataFrame
    messages: tuple[str, ...]
    warnings: tuple[str, ...]
    promise_error: float | None = None


def validate(
    config: PathLike, *, as_of: DateLike = None, weeks: int = DEFAULT_WEEKS, systems: Names = None
) -> dict[str, Validation]:
    """Compare the simulated desk with what really happened, week by week. The result is by system.

    Parameters
    ----------
    config
        The configuration file.
    as_of
        Check the weeks before this date. Default: the configuration's, or today.
    weeks
        How many of the last whole weeks to check.
    systems
        Only these. Default: all.
    """
    options = options_of(config, Choices(as_of=as_date(as_of), systems=as_names(systems)))
    results = validate_systems(options, weeks)
    return {name: _validation_of(name, check, results.warnings) for name, check in results.systems.items()}


def _validation_of(name: str, check: Check, warnings: tuple[str, ...]) -> Validation:
    found = check.validation
    return Validation(
        system=name,
        trust=found.trust,
        error=found.error,
        baseline_error=found.baseline_error,
        weeks=pd.DataFrame(map(asdict, found.weeks), columns=[field.name for field in fields(ValidatedWeek)]),
        parameters=pd.DataFrame(
            map(parameter_record, check.parameters),
            columns=["name", "value", "source", "message", "low", "high"],
        ),
        messages=messages(found.findings),
        warnings=warnings,
        promise_error=found.promise_error,
    )
