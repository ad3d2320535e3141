"""`sasoc allocate`"""

from typing import Annotated

from cyclopts import Parameter

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile, Seed
from sasoc_flows.output.console.terminal import print_json, progress, warn


def allocate(
    config: ConfigFile,
    /,
    *,
    system: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    workers: int | None = None,
    budget: float | None = None,
    merge: bool = False,
    as_of: AsOf = None,
    seed: Seed = None,
    json: bool = False,
) -> None:
    """Find the best service from today's people, a number of workers or a budget. No plan is changed.

    Parameters
    ----------
    system
        Only this system; may be repeated. People may move between the chosen systems. Default: all.
    workers
        Share out so many places on the roster, instead of today's people.
    budget
        Share out this weekly cost, instead of today's people.
    merge
        Plan the systems as one pool, beside the same systems apart.
    json
        Print JSON alone.
    """
    from sasoc_flows.answers.allocate import allocate_pool, checked_pool
    from sasoc_flows.answers.options import resolve_options
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.allocate import as_json, print_allocation

    options = resolve_options(load_config(config), Choices(as_of=as_of, systems=system, seed=seed))
    pool = checked_pool(options, workers, budget, merge)
    with progress() as report:
        result = allocate_pool(options, pool, merge, report)
    for warning in result.warnings:
        warn(warning)
    if json:
        print_json(as_json(result))
    else:
        print_allocation(result)
