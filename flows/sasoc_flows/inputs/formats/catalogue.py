"""Loads the formats that come with SASOC, and those that users write."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sasoc_flows.errors import InputError
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import LogFormat
from sasoc_schemas.config.values import KeyFaultError
from sasoc_schemas.spelling import find


@cache
def known_formats() -> dict[str, LogFormat]:
    return {name: _load(path) for name, path in _shipped().items()}


def with_format(config: Config) -> Config:
    """The configuration, with the keys of its format as the defaults of `[logs]`."""
    name = config.logs.format
    if name is None:
        return config
    try:
        if name.lower().endswith(".toml"):
            known = _load(config.path.parent / name)
        else:
            known = known_formats()[find(name, known_formats(), "format")]
    except ValueError as error:
        raise InputError(f"{config.path}: logs.format: {error}") from None
    return config.model_copy(update={"logs": config.logs.with_defaults(known)})


def _load(path: Path) -> LogFormat:
    try:
        return LogFormat.model_validate(_keys_of(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check format under [logs]") from None
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault.get("ctx", {}).get("error", fault["msg"])
        keys = [*fault["loc"], *(cause.path if isinstance(cause, KeyFaultError) else ())]
        raise InputError(f"{path}: {'.'.join(map(str, keys))}: {cause}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}; mend the format's file") from None


def _keys_of(path: Path) -> dict[str, Any]:
    """A format may be `like` one that comes with SASOC, and replace only some of its keys."""
    keys = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    if "like" not in keys:
        return keys
    base = _keys_of(_shipped()[find(str(keys.pop("like")), _shipped(), "format")])
    own = keys.get("logs", {})
    return (
        base
        | {"signs": [], "cells": {}}
        | keys
        | {"logs": base["logs"] | own if isinstance(own, dict) else own}
    )


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
