"""Options that several commands share."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter, Token, validators


def iso_date(_type: object, tokens: Sequence[Token]) -> date:
    try:
        return date.fromisoformat(tokens[0].value)
    except ValueError:
        raise ValueError("Write a date as year-month-day, such as 2026-07-06.") from None


ConfigFile = Annotated[Path, Parameter(help="The configuration file.")]
AsOf = Annotated[
    date | None,
    Parameter(
        converter=iso_date,
        help="Plan the week of the first Monday on or after this date, from the history before it. "
        "Default: the configuration's as_of, or today.",
    ),
]
Seed = Annotated[int | None, Parameter(help="The same seed gives the same result. Default: as configured.")]
VolumeFactor = Annotated[float, Parameter(help="What if so many times the requests came? 1.2 is 20% more.")]
EffortFactor = Annotated[float, Parameter(help="What if each request took so many times as long?")]
# Spelled out, because the engine's own name for it would bring NumPy into `--help`.
PolicyOption = Annotated[
    Literal["prio-pull", "edf"] | None, Parameter(help="What if work were dispatched by this policy?")
]
Verbose = Annotated[bool, Parameter(help="Also print each roster and every finding.")]
ResultsFolder = Annotated[
    Path | None, Parameter(help="The folder that holds staffing.duckdb, instead of the configured one.")
]
Port = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))]
