"""Finds the public logs, and loads the configurations of `benchmarks/public/` against them.

The logs are not part of the project. The environment variable SASOC_PUBLIC_LOGS names their folder, and
`benchmarks/public/README.md` says where they can be had.
"""

import os
from pathlib import Path

from sasoc_flows.inputs.configuration import parse_config
from sasoc_schemas.config import Config

SETTING = "SASOC_PUBLIC_LOGS"
_CONFIGURATIONS = Path(__file__).parent / "public"


def missing(name: str) -> str | None:
    """Why a data set, such as `uci_servicenow`, cannot be read here. None where it can."""
    if not os.environ.get(SETTING):
        return f"set {SETTING} to the folder of the public logs; see benchmarks/public/README.md"
    if not (Path(os.environ[SETTING]) / name).is_dir():
        return f"{SETTING} has no folder {name}; see benchmarks/public/README.md"
    return None


def folder(name: str) -> Path:
    """A data set's folder. Without it a benchmark exits, with the reason."""
    if reason := missing(name):
        raise SystemExit(reason)
    return Path(os.environ[SETTING]).absolute() / name


def config_text(name: str, *, calibrated: bool = False) -> str:
    """A data set's configuration. Its paths are relative to the data set's folder."""
    file = f"{name}_calibrated.toml" if calibrated else f"{name}.toml"
    return (_CONFIGURATIONS / file).read_text(encoding="utf-8")


def load(name: str, *, calibrated: bool = False) -> Config:
    """The configuration, as if it lay beside its log. A calibrated one maps the log's outcomes too."""
    return parse_config(config_text(name, calibrated=calibrated), folder(name) / "sasoc.toml")
