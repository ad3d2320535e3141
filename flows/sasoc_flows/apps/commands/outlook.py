"""`sasoc outlook`: volume, people, hires and the budget for the coming weeks."""

from typing import Annotated

from cyclopts import Parameter

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile, ResultsFolder
from sasoc_flows.errors import SasocError
from sasoc_flows.output.console.terminal import error, print_json, progress, warn


def outlook(
    config: ConfigFile,
    /,
    *,
    as_of: AsOf = None,
    weeks: int = 52,
    system: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    forecast_only: bool = False,
    output: ResultsFolder = None,
    json: bool = False,
) -> int:
    """Forecast volume, people, hires and the budget, and store them as `latest_outlook` and `latest_budget`.

    Parameters
    ----------
    weeks
        How many weeks to show, up to 52.
    system
        Only this system; may be repeated.
    forecast_only
        The volume alone. It needs no effort, takes daily totals too, and stores nothing.
    json
        Print JSON instead of tables.
    """
    # Imported here, so that help and a mistyped option are answered at once.
    from sasoc_flows.answers.options import resolve_options
    from sasoc_flows.answers.outlook import look_ahead
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.budget import print_budgets
    from sasoc_flows.output.console.outlook import as_json, print_outlook, total_as_json, warn_about
    from sasoc_flows.store.outlooks import store_outlooks

    options = resolve_options(load_config(config).with_output(output), Choices(as_of=as_of, systems=system))
    with progress() as report:
        results = look_ahead(options, weeks, forecast_only=forecast_only, report=report)
    for warning in results.warnings:
        warn(warning)
    if not forecast_only:
        try:
            store_outlooks(options.output, results.systems.values(), options.started_at)
        except SasocError as failure:  # the outlook is still worth showing
            warn(f"The outlook is not stored. {failure}")

    if json:
        systems = {name: as_json(outlook) for name, outlook in results.systems.items()}
        total = {} if forecast_only else {"budget": total_as_json(results.systems.values())}
        without = {"skipped": results.skipped, "failed": results.failed}
        print_json({"as_of": options.as_of, "systems": systems, **total, **without})
    for outlook in results.systems.values():
        if not json:
            print_outlook(outlook)
        warn_about(outlook)
    if not json:
        print_budgets(list(results.systems.values()), left_out=[*results.skipped, *results.failed])
    for name, reason in results.skipped.items():
        warn(f"{name} is skipped. {reason}")
    for name, reason in results.failed.items():
        error(f"{name} failed. {reason}")
    return SasocError.exit_status if results.failed else 0
