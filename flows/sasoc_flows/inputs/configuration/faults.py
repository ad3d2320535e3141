"""A failed validation as one sentence: the key, what is wrong with it, and what to write instead."""

import re
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sasoc_schemas.config import Config, LogsConfig, SystemConfig
from sasoc_schemas.config.values import KeyFaultError, Section, key_name
from sasoc_schemas.spelling import fold, quote, suggest

_Path = list[str | int]
_TABLE = "a table is needed here, as [name] or {{ key = value }}, not {value}"
_MESSAGES = {
    "missing": "the key is missing; add it",
    "greater_than": "{value} is too low; give more than {gt:g}",
    "greater_than_equal": "{value} is too low; give at least {ge:g}",
    "less_than": "{value} is too high; give less than {lt:g}",
    "less_than_equal": "{value} is past the limit; give at most {le:,.0f}",
    "too_short": "it is empty; give at least one",
    "too_long": "{actual_length} entries are past the limit; give at most {max_length}",
    "string_too_short": "it is empty; give a name",
    "string_too_long": "{value} is too long; use at most {max_length} characters",
    "string_type": "text in double quotes is needed here, not {value}",
    "tuple_type": "a list in square brackets is needed here, not {value}",
    "dict_type": _TABLE,
    "model_type": _TABLE,
}
_HOMES: dict[str, type[Section]] = {
    "at the top of the file, before the first table": Config,
    "under [logs]": LogsConfig,
    "under [defaults] or a system": SystemConfig,
}


def describe(error: ValidationError, file: dict[str, Any]) -> str:
    fault = error.errors()[0]
    cause = fault.get("ctx", {}).get("error")
    path = [*fault["loc"], *(cause.path if isinstance(cause, KeyFaultError) else ())]
    path = [step for step in path if step not in ("[key]", "any_of")]
    may_be_secret = path[:1] == ["sources"] and path[2:] != ["kind"]
    message = str(cause) if cause else _message(fault, may_be_secret=may_be_secret)
    if message.startswith("unknown key"):
        homes = (home for home, model in _HOMES.items() if key_name(str(path[-1])) in model.model_fields)
        if (home := next(homes, None)) and (len(path) < 4):
            message = f"unknown key here; it belongs {home}"
    if path[:2] == ["logs", "columns"]:
        path = path[:3]
    if _is_inherited(path, file):
        return f"{_dotted(['defaults', *path[2:]])} (for system {quote(str(path[1]))}): {message}"
    return f"{_dotted(path)}: {message}"


def _message(fault: ErrorDetails, *, may_be_secret: bool) -> str:
    kind = fault["type"]
    given = fault["input"]
    context = fault.get("ctx", {})
    kinds: dict[type, str] = {dict: "a table", list: "a list", str: quote(str(given))}
    value = "this value" if may_be_secret else kinds.get(type(given), str(given).lower())
    if kind == "literal_error":
        choices = re.findall("'(.*?)'", context["expected"])
        return f"{value} is not a choice; {suggest(str(given), choices)}"
    if kind.startswith("int_"):
        return f"a whole number is needed here, not {value}"
    if kind.startswith(("float_", "finite_")):
        return f"a number is needed here, not {value}"
    return _MESSAGES[kind].format(value=value, **context) if kind in _MESSAGES else fault["msg"]


def _is_inherited(path: _Path, file: dict[str, Any]) -> bool:
    def within(table: Any, step: str | int) -> Any:
        items = table.items() if isinstance(table, dict) else ()
        return next((value for key, value in items if key_name(key) == key_name(str(step))), None)

    if len(path) < 3 or fold(str(path[0])) != "systems":
        return False
    own = within(within(within(file, "systems"), path[1]), path[2])
    return own is None and within(within(file, "defaults"), path[2]) is not None


def _dotted(path: _Path) -> str:
    """As TOML writes a key, with the entries of a list counted from one."""
    steps = (
        f"[{step + 1}]"
        if isinstance(step, int)
        else "." + (step if re.fullmatch(r"[\w-]+", step) else quote(step))
        for step in path
    )
    return "".join(steps).removeprefix(".")
