"""Keeps the efforts that nobody can have worked from setting the mean. Their requests still count."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.limits import LONGEST_CALL_MINUTES, MAX_EFFORT_MINUTES
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.impossible import are_impossible
from sasoc_flows.text.formatting import counted


def without_impossible(
    requests: Requests, teams: Column, exports: Sequence[Export]
) -> tuple[Requests, Bools]:
    """Each team is judged by its own efforts. Also returns which requests have lost theirs."""
    is_live = all(export.work != "tickets" for export in exports)
    lost = np.zeros(len(requests), np.bool_)
    for team in np.unique(teams.codes[requests.effort > LONGEST_CALL_MINUTES]):
        rows = teams.codes == team
        ended = requests.values.get("resolved_at")
        lives = np.nan if ended is None else (ended[rows] - requests.time[rows]) / np.timedelta64(1, "m")
        lost[rows] = are_impossible(requests.effort[rows], lives, is_live=is_live)
    lost &= requests.effort <= MAX_EFFORT_MINUTES  # longer ones are no efforts at all, and reject their rows
    return replace(requests, effort=np.where(lost, np.nan, requests.effort)) if lost.any() else requests, lost


def check_impossible(lost: Bools, requests: Requests, exports: Sequence[Export]) -> Iterator[str]:
    if lost.any():
        first = lost.argmax()
        yield (
            f"The effort is left out for {counted(int(lost.sum()), 'request')}, as nobody can have worked "
            "so long on one, and it was probably left open; the first is "
            f"{exports[requests.export[first]].file.file}, line {requests.line[first]}. They still "
            "count as arrivals."
        )
