"""`sasoc report`"""

from sasoc_flows.apps.commands.options import ConfigFile, ResultsFolder


def report(config: ConfigFile, /, *, run: str | None = None, output: ResultsFolder = None) -> None:
    """Draw a stored run's page, workbook and CSV again, from the database alone.

    Parameters
    ----------
    run
        A run_id from the table `runs`. Default: the newest run that is not a trial.
    """
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.terminal import console
    from sasoc_flows.output.report.files import write_report
    from sasoc_flows.text.escaping import plain

    console.print(plain(write_report(output or load_config(config).output, run).page))
