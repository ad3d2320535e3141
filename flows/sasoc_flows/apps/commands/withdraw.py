"""`sasoc withdraw`"""

from sasoc_flows.apps.commands.options import ConfigFile, ResultsFolder


def withdraw(config: ConfigFile, run_id: str, /, *, output: ResultsFolder = None) -> None:
    """Take a run that should not have stood out of the latest_ and weekly_ views and files. Its rows stay.

    Parameters
    ----------
    run_id
        From the table `runs` or `rosters`, the page, or the name of its report.
    """
    from sasoc_flows.apps.commands.results import results_of
    from sasoc_flows.output.console.terminal import console
    from sasoc_flows.output.report import files
    from sasoc_flows.store.database import connect
    from sasoc_flows.text.escaping import plain

    folder = results_of(config, output)
    files.withdraw(folder, run_id)
    with connect(folder) as connection:
        query = (
            "SELECT system, week_start, run_id FROM latest_systems WHERE workers IS NOT NULL ORDER BY system"
        )
        standing = connection.execute(query).fetchall()
    console.print(
        plain(f"Run {run_id} is withdrawn. {'These plans stand:' if standing else 'No plan stands.'}")
    )
    for system, week_start, run in standing:
        console.print(plain(f"  {system}: the week of {week_start}, from run {run}"))
