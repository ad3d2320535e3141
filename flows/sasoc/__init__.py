"""SASOC's Python API: how many people of each skill a service desk needs on each shift.

    plans = sasoc.plan("sasoc.toml")
    plans["unix"].staffing

Most functions are named after a command. None starts Prefect or prints, and only `pull` and a published
`roster` write files. Bad input raises `InputError`, and any other expected failure raises `SasocError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sasoc_flows.errors import InputError, SasocError

if TYPE_CHECKING:
    from sasoc._allocate import Allocation, allocate
    from sasoc._backtest import Backtest, backtest
    from sasoc._check import Check, check
    from sasoc._design import Design, design
    from sasoc._evaluate import Score, evaluate
    from sasoc._fit import Desk, fit
    from sasoc._outlook import Outlook, outlook
    from sasoc._plan import Plan, plan
    from sasoc._pull import Pulled, pull
    from sasoc._replan import Replan, replan
    from sasoc._roster import Roster, roster
    from sasoc._validate import Validation, validate

__all__ = [
    "Allocation",
    "Backtest",
    "Check",
    "Design",
    "Desk",
    "InputError",
    "Outlook",
    "Plan",
    "Pulled",
    "Replan",
    "Roster",
    "SasocError",
    "Score",
    "Validation",
    "allocate",
    "backtest",
    "check",
    "design",
    "evaluate",
    "fit",
    "outlook",
    "plan",
    "pull",
    "replan",
    "roster",
    "validate",
]

# The libraries behind these take seconds to load, so each module is imported when it is first used.
_MODULES = {
    "_allocate": ("Allocation", "allocate"),
    "_backtest": ("Backtest", "backtest"),
    "_check": ("Check", "check"),
    "_design": ("Design", "design"),
    "_evaluate": ("Score", "evaluate"),
    "_fit": ("Desk", "fit"),
    "_outlook": ("Outlook", "outlook"),
    "_plan": ("Plan", "plan"),
    "_pull": ("Pulled", "pull"),
    "_replan": ("Replan", "replan"),
    "_roster": ("Roster", "roster"),
    "_validate": ("Validation", "validate"),
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        from sasoc._process import settings_restored

        for module, names in _MODULES.items():
            if name in names:
                with settings_restored():
                    return getattr(import_module(f"sasoc.{module}"), name)
        raise AttributeError(f"module 'sasoc' has no attribute {name!r}")
