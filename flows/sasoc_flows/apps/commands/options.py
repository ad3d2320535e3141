"""Options that several commands share."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from cyclopts import Parameter, Token, validators

from sasoc_flows.answers import questions


def _iso_date(_type: object, tokens: Sequence[Token]) -> date:
    try:
        return date.fromisoformat(tokens[0].value)
    except ValueError:
        raise ValueError("Write a date as year-month-day, such as 2026-07-06.") from None


def on_command_line(hint: Any, is_optional: bool = True) -> Any:
    """The type of a question's field, with its `Option` in the terms of Cyclopts."""
    return Annotated[hint, _parameter(hint, is_optional)]


def _parameter(hint: Any, is_optional: bool = True) -> Parameter:
    kind, *_, option = get_args(hint)
    repeats = get_origin(kind) is tuple
    return Parameter(
        name=option.flag,
        help=option.explained(is_optional) + (" May be repeated." if repeats else ""),
        converter=_iso_date if date in get_args(kind) else None,
        show_default=False if repeats or option.default else None,
    )


ConfigFile = Annotated[Path, Parameter(help="The configuration file.")]
AsOf = Annotated[questions.AsOf, _parameter(questions.AsOf)]
Seed = Annotated[questions.Seed, _parameter(questions.Seed)]
VolumeFactor = Annotated[questions.VolumeFactor, _parameter(questions.VolumeFactor)]
EffortFactor = Annotated[questions.EffortFactor, _parameter(questions.EffortFactor)]
PolicyOption = Annotated[questions.Policy, _parameter(questions.Policy)]
ResultsFolder = Annotated[questions.Output, _parameter(questions.Output)]
Verbose = Annotated[bool, Parameter(help="Also print each roster and every finding.")]
Port = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))]
