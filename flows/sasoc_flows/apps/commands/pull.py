"""`sasoc pull`"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sasoc_flows.apps.commands.options import ConfigFile
from sasoc_flows.errors import SasocError
from sasoc_flows.output.console.terminal import console, error, progress, warn
from sasoc_flows.text.escaping import plain

if TYPE_CHECKING:
    from sasoc_schemas.config import SourceConfig


def pull(
    config: ConfigFile,
    /,
    *,
    source: list[str] | None = None,
    full: bool = False,
    drop_missing: bool = False,
    output: Path | None = None,
) -> int:
    """Fetch the tickets from the configured sources. `sasoc run` does so first.

    Parameters
    ----------
    source
        Fetch only this source. May be repeated. Default: all.
    full
        Fetch the whole history again, and not only what has changed.
    drop_missing
        Drop the tickets that were deleted or have left the query, however many. With --full, also drop
        those that the source merely no longer lists.
    output
        The folder that the tickets are kept under. Default: as configured.
    """
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.inputs.sources import pull_source, source_names

    loaded = load_config(config).with_output(output)
    status = 0
    for name in source_names(loaded, source or ()):
        try:
            with secret_within_reach(loaded.sources[name]), progress() as report:
                pulled = pull_source(
                    loaded, name, full=full, drop_missing=drop_missing, progress=partial(report, name)
                )
        except SasocError as failure:
            error(str(failure))
            status = max(status, failure.exit_status)
            continue
        console.print(plain(pulled.summary))
        for warning in pulled.warnings:
            warn(warning)
    return status


@contextmanager
def secret_within_reach(source: "SourceConfig") -> Iterator[None]:
    """Connects to Prefect's server, as a run would, if that is where the secret is."""
    if not source.secret_block:
        yield
        return

    from sasoc_flows.apps.orchestration.server import server_for_one_run

    with server_for_one_run() as server, server.connected():
        yield
