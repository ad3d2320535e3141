"""`sasoc design`"""

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile, Seed
from sasoc_flows.output.console.terminal import print_json, progress, warn


def design(
    config: ConfigFile,
    /,
    *,
    system: str,
    as_of: AsOf = None,
    max_shifts: int | None = None,
    seed: Seed = None,
    json: bool = False,
) -> None:
    """Propose shifts within the system's shift_rules, and print them ready to paste. No plan is changed.

    Parameters
    ----------
    system
        The system whose shifts to design.
    max_shifts
        The most distinct shifts. Default: max_shifts in its shift_rules, or 8.
    json
        Print JSON alone.
    """
    from sasoc_flows.answers.design import design_desk
    from sasoc_flows.answers.options import resolve_options
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.design import as_json, print_design

    options = resolve_options(load_config(config), Choices(as_of=as_of, systems=[system], seed=seed))
    with progress() as report:
        result = design_desk(options, max_shifts, report)
    for warning in result.warnings:
        warn(warning)
    if json:
        print_json(as_json(result))
    else:
        print_design(result)
