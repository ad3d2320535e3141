"""`sasoc demo`"""

import shlex
import shutil
import sys
from pathlib import Path

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import Verbose
from sasoc_flows.output.console.terminal import console, progress
from sasoc_flows.text.escaping import plain

_FIRST_QUERY = "SELECT system, shift, skill, workers FROM latest_recommendations"


def demo(*, output: Path = Path("out"), verbose: Verbose = False) -> int:
    """Run the weekly flow on a bundled synthetic sample.

    Parameters
    ----------
    output
        The folder for the sample, the database and the reports.
    """
    with progress():
        from sasoc_flows.answers.options import writable
        from sasoc_flows.apps.demo.generator import write_demo
        from sasoc_flows.apps.runners.once import run_once

        config = write_demo(writable(output) / "demo")
    # The sample may differ from that of an earlier demo in this folder.
    status = run_once(config, Choices(output=str(output.absolute()), accept_history=True), verbose)
    console.print(f"\nThe synthetic logs and their configuration are in {plain(config.parent)}.")
    for purpose, words in (
        ("Query the results", ["sql", config, _FIRST_QUERY]),
        ("Open the page", ["ui", config]),
    ):
        console.print(plain(f"{purpose}:"))
        console.print(plain(f"  {shlex.join(map(str, [_command(), *words, '--output', output]))}"))
    return status


def _command() -> str:
    """As the user can type it. After `make demo`, the environment is not on the path."""
    here = Path(sys.argv[0])
    return str(here) if here.name == "sasoc" and not shutil.which("sasoc") else "sasoc"
