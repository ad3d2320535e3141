"""`sasoc.validate`"""

from dataclasses import dataclass

import pandas as pd

from sasoc._arguments import DateLike, Names, PathLike, as_config, as_date, as_names, explained_by
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_flows.answers import questions
from sasoc_flows.answers.validate import answer

_PARAMETER_COLUMNS = ["name", "value", "source", "message", "low", "high"]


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
    fixed_roster
        weeks, promise_error, promise_bias and baseline_error on a roster that was fixed beforehand, against
        the week's real requests replayed on it. None where no week has a promise.
    weeks
        week_start, requests, real, simulated, baseline, promised, promised_low and promised_high; and on
        that roster fixed_replayed, fixed_promised and fixed_baseline. With `takes`, `queues` has each
        one's queue, requests, real and simulated.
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
    fixed_roster: dict[str, float] | None = None


@explained_by(questions.Validate)
def validate(
    config: PathLike, *, as_of: DateLike = None, weeks: int = questions.Validate.weeks, systems: Names = None
) -> dict[str, Validation]:
    """Compare the simulated desk with what really happened, week by week. The result is by system."""
    question = questions.Validate(as_of=as_date(as_of), weeks=weeks, systems=as_names(systems))
    result = answer(as_config(config), question)
    return {
        name: result_of(
            Validation,
            record,
            system=name,
            parameters=pd.DataFrame(record["parameters"], columns=_PARAMETER_COLUMNS),
            warnings=result.warnings,
        )
        for name, record in result.record()["systems"].items()
    }
