"""`sasoc report`"""

from sasoc_flows.commands.options import ConfigFile, ResultsFolder


def report(config: ConfigFile, /, *, run: str | None = None, output: ResultsFolder = None) -> None:
    """Draw a stored run's page, workbook and CSV again, from the database alone.

    Parameters
    ----------
    run
        A run_id from the table `runs`. Default: the newest run that is not a trial.
    """
    from sasoc_flows.configuration import load_config
    from sasoc_flows.console.terminal import console, plain
    from sasoc_flows.report import write_report

    console.print(plain(write_report(output or load_config(config).output, run).page))
