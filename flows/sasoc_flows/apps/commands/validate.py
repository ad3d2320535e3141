"""`sasoc validate`: does the simulated desk behave like the real one?"""

from typing import Annotated

from cyclopts import Parameter

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile
from sasoc_flows.output.console.terminal import print_json, progress, warn


def validate(
    config: ConfigFile,
    /,
    *,
    as_of: Annotated[
        AsOf, Parameter(help="Check the weeks before this date. Default: as configured, or today.")
    ] = None,
    weeks: int = 6,
    system: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    json: bool = False,
) -> None:
    """Compare the simulated desk with what really happened, week by week. Writes nothing.

    Parameters
    ----------
    weeks
        How many of the last whole weeks to check.
    system
        Only this system; may be repeated.
    json
        Print JSON alone.
    """
    from sasoc_flows.answers.options import resolve_options
    from sasoc_flows.answers.validate import validate_systems
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.validate import as_json, print_validations

    options = resolve_options(load_config(config), Choices(as_of=as_of, systems=system))
    with progress() as report:
        results = validate_systems(options, weeks, report)
    for warning in results.warnings:
        warn(warning)
    if json:
        systems = {name: as_json(check) for name, check in results.systems.items()}
        print_json({"as_of": options.as_of, "systems": systems})
    else:
        print_validations(results.systems)
