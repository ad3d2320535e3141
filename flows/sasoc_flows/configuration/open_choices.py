"""Stops at a choice that `sasoc init` could not make and has left in the file."""

import json
from pathlib import Path
from typing import Any

from sasoc_flows.errors import InputError

OPEN = "one_of"


def is_open(value: Any) -> bool:
    return isinstance(value, dict) and list(value) == [OPEN] and isinstance(value[OPEN], list)


def refuse_open_choices(table: dict[str, Any], path: Path, keys: tuple[str, ...] = ()) -> None:
    for key, value in table.items():
        if is_open(value):
            choices = " or ".join(json.dumps(each, ensure_ascii=False, default=str) for each in value[OPEN])
            raise InputError(
                f"{path}: {'.'.join([*keys, key])}: the log does not tell whether it is {choices}; write "
                f"one in place of {{ {OPEN} = [...] }}. The comment marked CHOOSE says what each would mean"
            )
        if isinstance(value, dict) and len(keys) < 2:
            refuse_open_choices(value, path, (*keys, key))
