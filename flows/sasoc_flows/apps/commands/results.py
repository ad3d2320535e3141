"""The results folder that a command works on."""

from pathlib import Path

from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.report.version import mend_latest


def results_of(config: Path, output: Path | None) -> Path:
    """Its latest.* files are first brought up to date, in case an earlier command was cut off."""
    folder = output or load_config(config).output
    mend_latest(folder)
    return folder
