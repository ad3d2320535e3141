"""`sasoc check`"""

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile
from sasoc_flows.output.console.terminal import print_json, progress


def check(config: ConfigFile, /, *, as_of: AsOf = None, json: bool = False) -> None:
    """Read, validate and fit the logs, and say what was understood. No plan is changed.

    Parameters
    ----------
    json
        Print JSON alone, with every rejected row.
    """
    with progress() as report:
        from sasoc_flows.answers.check import check_logs
        from sasoc_flows.answers.options import resolve_options
        from sasoc_flows.inputs.configuration import load_config
        from sasoc_flows.output.console.check import as_json, print_findings
        from sasoc_flows.output.report.version import mend_latest

        options = resolve_options(load_config(config), Choices(as_of=as_of))
        mend_latest(options.output)
        findings = check_logs(options, report)
    if json:
        print_json(as_json(findings))
    else:
        print_findings(findings)
