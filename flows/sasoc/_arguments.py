"""The arguments that the API's functions share, checked as the command line would check them."""

import inspect
import os
from collections.abc import Callable, Iterable
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

import pandas as pd

from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.options import RunOptions, resolve_options
from sasoc_flows.answers.questions import Question
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_schemas.config import Config

PathLike = str | os.PathLike[str]
DateLike = date | str | None
Names = str | Iterable[str] | None

_Function = TypeVar("_Function", bound=Callable[..., object])


def explained_by(question: type[Question]) -> Callable[[_Function], _Function]:
    """Ends a function's docstring with its parameters, in the words of the question's options."""

    def explain(function: _Function) -> _Function:
        options = question.options()
        config, *others = inspect.signature(function).parameters.values()
        lines = ["Parameters", "----------", config.name, "    The configuration file."]
        for one in others:
            lines += [one.name, f"    {options[one.name].explained(one.default is not one.empty)}"]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return function

    return explain


def options_of(config: PathLike, choices: Choices) -> RunOptions:
    return resolve_options(as_config(config), choices)


def as_config(config: PathLike) -> Config:
    return load_config(Path(config))


def as_staffing(staffing: pd.DataFrame | PathLike) -> pd.DataFrame | Path:
    return staffing if isinstance(staffing, pd.DataFrame) else Path(staffing)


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
