"""`sasoc run`"""

from pathlib import Path

from sasoc_engine.search.settings import Algorithm
from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import (
    AsOf,
    ConfigFile,
    EffortFactor,
    PolicyOption,
    Seed,
    Verbose,
    VolumeFactor,
)


def run(
    config: ConfigFile,
    /,
    *,
    as_of: AsOf = None,
    system: list[str] | None = None,
    output: Path | None = None,
    seed: Seed = None,
    algorithm: Algorithm | None = None,
    trial: bool = False,
    accept_history: bool = False,
    volume_factor: VolumeFactor = 1.0,
    effort_factor: EffortFactor = 1.0,
    policy: PolicyOption = None,
    verbose: Verbose = False,
) -> int:
    """Plan next week's staffing, publish it and write the report. No server needs to be running.

    Parameters
    ----------
    system
        Plan only this system. May be repeated. Default: all.
    output
        The folder for the database and the reports. Default: as configured.
    algorithm
        The search algorithm. Default: as configured.
    trial
        Store and report the run, but leave the latest recommendation alone. Each what-if implies it.
    accept_history
        Plan even on a log whose past has changed since the last plan, or that ends long before the date.
    """
    from sasoc_flows.apps.runners.once import run_once

    choices = Choices(
        as_of=as_of,
        systems=system or (),
        algorithm=algorithm,
        seed=seed,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=policy,
        publish=not trial,
        accept_history=accept_history,
        output=str(output.absolute()) if output else None,
    )
    return run_once(config, choices, verbose)
