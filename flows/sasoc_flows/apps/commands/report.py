"""`sasoc report`"""

from sasoc_flows.apps.commands.options import ConfigFile, ResultsFolder
from sasoc_flows.output.console.terminal import console, progress
from sasoc_flows.text.escaping import plain


def report(config: ConfigFile, /, *, run: str | None = None, output: ResultsFolder = None) -> None:
    """Draw a stored run's page, workbook and CSV again, from the database alone.

    Parameters
    ----------
    run
        A run_id from the table `runs`. Default: the newest run that is not a trial.
    """
    with progress():
        from sasoc_flows.inputs.configuration import load_config
        from sasoc_flows.output.report.files import write_report

        page = write_report(output or load_config(config).output, run).page
    console.print(plain(page))
