"""`sasoc sql`"""

from typing import Literal

from sasoc_flows.apps.commands.options import ConfigFile, ResultsFolder


def sql(
    config: ConfigFile,
    query: str,
    /,
    *,
    output: ResultsFolder = None,
    format: Literal["table", "csv", "json"] = "table",
) -> None:
    """Query the results. A query can change nothing, and can reach no other file.

    For example: sasoc sql sasoc.toml "SELECT * FROM latest_recommendations"

    Parameters
    ----------
    query
        DuckDB SQL, in quotes. SHOW TABLES lists the tables and views.
    format
        A table rounds its numbers; csv and json keep every digit.
    """
    from sasoc_flows.apps.commands.results import results_of
    from sasoc_flows.output.console.query import PRINTERS
    from sasoc_flows.store.queries import ask

    PRINTERS[format](*ask(results_of(config, output), query))
