"""The arguments that the API's functions share, checked as the command line would check them."""

import os
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path

from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config

PathLike = str | os.PathLike[str]
DateLike = date | str | None
Names = str | Iterable[str] | None


def options_of(config: PathLike, choices: Choices) -> RunOptions:
    return resolve_options(load_config(Path(config)), choices)


def as_date(value: DateLike, name: str = "as_of") -> date | None:
    if isinstance(value, datetime):  # which a pandas Timestamp is too
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(
            f'{name}={value!r} is no date. Write year-month-day, such as "2026-07-06".'
        ) from None


def as_names(systems: Names) -> tuple[str, ...]:
    if systems is None:
        return ()
    return (systems,) if isinstance(systems, str) else tuple(systems)
