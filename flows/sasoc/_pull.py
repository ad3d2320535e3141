"""`sasoc.pull`"""

from pathlib import Path

from sasoc._arguments import Names, PathLike, as_names
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.sources import pull_source, source_names
from sasoc_flows.inputs.sources.results import Pulled

__all__ = ["Pulled", "pull"]


def pull(
    config: PathLike, *, sources: Names = None, full: bool = False, drop_missing: bool = False
) -> dict[str, Pulled]:
    """Fetch the tickets of the configured sources into the output folder, for the other functions.

    Parameters
    ----------
    config
        The configuration file.
    sources
        Only these. Default: all.
    full
        Fetch the whole history again, and not only what has changed.
    drop_missing
        Accept the loss of tickets that were deleted or have left the query, however many.
    """
    loaded = load_config(Path(config))
    return {
        name: pull_source(loaded, name, full=full, drop_missing=drop_missing)
        for name in source_names(loaded, as_names(sources))
    }
