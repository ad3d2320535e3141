"""`sasoc replan`"""

from datetime import date
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from sasoc_flows.apps.commands.options import ConfigFile, ResultsFolder, Seed, iso_date
from sasoc_flows.output.console.terminal import print_json, progress, warn


def replan(
    config: ConfigFile,
    /,
    *,
    system: str,
    start: Annotated[str, Parameter(name="--from")],
    staffing: Path | None = None,
    absent: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    until: Annotated[date | None, Parameter(converter=iso_date)] = None,
    seed: Seed = None,
    output: ResultsFolder = None,
    json: bool = False,
) -> None:
    """Say how the rest of a running week goes, and the least overtime that mends it. No plan is changed.

    Parameters
    ----------
    system
        The system to look at.
    start
        The moment to start from, such as "2026-07-08 09:30". The logs must reach it.
    staffing
        A CSV file with the columns shift, skill and workers. Default: the week's published plan.
    absent
        Who is off, as SHIFT=N or SHIFT/SKILL=N; may be repeated.
    until
        The last day of the absences. Default: the week's end.
    json
        Print JSON alone.
    """
    from sasoc_flows.answers.replan import ask, replan_week
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.replan import as_json, print_replan

    question = ask(load_config(config).with_output(output), system, start, staffing, absent, until, seed)
    with progress() as report:
        result = replan_week(question, report)
    for warning in result.desk.warnings:
        warn(warning)
    if json:
        print_json(as_json(result))
    else:
        print_replan(result)
