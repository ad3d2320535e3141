"""Stops at a choice that `sasoc init` could not make and has left in the file."""

from pathlib import Path
from typing import Any

import tomlkit

from sasoc_flows.errors import InputError

OPEN = "one_of"


def is_open(value: Any) -> bool:
    return isinstance(value, dict) and list(value) == [OPEN] and isinstance(value[OPEN], list)


def refuse_open_choices(table: dict[str, Any], path: Path, keys: tuple[str, ...] = ()) -> None:
    for key, value in table.items():
        if is_open(value):
            values = tomlkit.array()
            values.extend(value[OPEN])
            raise InputError(
                f"{path}: {'.'.join([*keys, key])}: the log does not tell which of {values.as_string()} it "
                f"is; write one in place of {{ {OPEN} = [...] }}. The comment above it says what each means"
            )
        if isinstance(value, dict) and len(keys) < 2:
            refuse_open_choices(value, path, (*keys, key))
