"""Who made each update, as the same person whom the log names as an agent."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.inputs.ingest.values.times import Times


class Updates(NamedTuple):
    person: NDArray[np.uint64]
    time: Times


def as_agents(rows: Requests, requests: Groups) -> Requests:
    """An account belongs to the agent who is named on most of the requests that it resolved.

    A ticket system often writes a login in one column and a full name in the other. Rows must be in order.
    """
    accounts, updated = rows.values["updated_by"], rows.values["updated_at"]
    agents = rows.values["agent"][requests.last(rows.values["agent"] != NOBODY)][requests.number]
    since = rows.values.get("resolved_since", rows.values.get("resolved_at", np.full(len(rows), NO_TIME)))
    is_resolved = since[requests.last()][requests.number] <= updated
    is_first = np.diff(requests.number, prepend=-1) != 0
    resolves = is_resolved & (is_first | ~np.roll(is_resolved, 1)) & (agents != NOBODY) & (accounts != NOBODY)
    shares = pd.Series(agents[resolves]).groupby(accounts[resolves]).value_counts(normalize=True)
    pairs = shares.index[shares > 0.5]
    place = pairs.get_level_values(0).get_indexer(pd.Index(accounts))
    owners = np.r_[pairs.get_level_values(1).to_numpy(np.uint64), NOBODY]
    return rows.having(updated_by=np.where(place >= 0, owners[place], accounts))
