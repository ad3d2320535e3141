"""`sasoc backtest`: would the plans of past weeks have held?"""

from datetime import date
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from sasoc_flows.answers.choices import Choices
from sasoc_flows.errors import SasocError
from sasoc_flows.output.console.terminal import print_json, progress, warn


def backtest(
    config: Path,
    /,
    *,
    weeks: int = 4,
    as_of: date | None = None,
    system: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    json: bool = False,
) -> int:
    """Plan past weeks from their own past, then replay what really arrived. Writes nothing.

    Parameters
    ----------
    config
        The configuration file.
    weeks
        How many of the last whole weeks to replay.
    as_of
        Replay the weeks before this date (YYYY-MM-DD). Default: the configuration's, or today.
    system
        Only this system; may be repeated.
    json
        Print JSON, with every week and SLA, instead of tables.
    """
    # Imported here, so that help and a mistyped option are answered at once.
    from sasoc_flows.answers.backtest import backtest_systems
    from sasoc_flows.answers.options import resolve_options
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.backtest import as_json, print_tables

    options = resolve_options(load_config(config), Choices(as_of=as_of, systems=system))
    with progress() as report:
        results = backtest_systems(options, weeks, report)
    for warning in results.warnings:
        warn(warning)
    if json:
        systems = {name: as_json(played) for name, played in results.systems.items()}
        print_json({"as_of": options.as_of, "systems": systems})
    else:
        print_tables(results.systems)
    return SasocError.exit_status if results.failed else 0
