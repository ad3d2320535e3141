"""The options for scoring a staffing in the week that it names."""

from dataclasses import replace
from os import PathLike

import pandas as pd

from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.inputs.ingest.staffing import named_week
from sasoc_schemas.config import Config


def options_for_staffing(
    config: Config, choices: Choices, staffing: str | PathLike[str] | pd.DataFrame
) -> tuple[RunOptions, tuple[str, ...]]:
    """With a warning if that week overrules a given date. A date that plans the same week is kept."""
    options = resolve_options(config, choices)
    week = named_week(staffing, options.systems[0])
    if week is None or week == options.week_start:
        return options, ()
    warning = (
        f"The staffing names the week of {week}, so that week is scored, from the logs before it. "
        f"The as-of date {options.as_of} would plan the week of {options.week_start}. "
        "To score that one, change or remove the column week_start."
    )
    is_given = choices.as_of or config.as_of
    return resolve_options(config, replace(choices, as_of=week)), (warning,) if is_given else ()
