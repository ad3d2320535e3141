"""The error of a day's requests on the public series, beside two means and statsforecast's MSTL.

    python -m benchmarks.daily_forecast [--peer PYTHON]

PYTHON is an interpreter that has statsforecast. Every method forecasts a week on its Monday, from at most 26
weeks, and none is told of holidays. The error is the sum of the days' misses over the sum of their requests.
"""

import argparse
import json
import subprocess
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks import public_logs
from benchmarks.long_series import planned_days, real_series
from benchmarks.tables import print_table
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.demand import fit as fitting
from sasoc_engine.model.system import Bools, Floats
from sasoc_flows.inputs.configuration import resolve_as_of
from sasoc_flows.inputs.ingest import read_requests

_HISTORY_WEEKS = 26
_LEAST_WEEKS = 4
_LOGS = {"Bank": "technion_bank", "ServiceNow desk": "uci_servicenow"}


def _days_of_log(name: str) -> DailyCounts:
    """Its last whole weeks. The ServiceNow export has only a trickle before its last ten."""
    config = public_logs.load(name, calibrated=name == "technion_bank")
    end = resolve_as_of(config, None)
    weeks = 16 if name == "technion_bank" else 10
    daily = read_requests(config, end).daily.groupby("day")["requests"].sum()
    days = pd.date_range(end - timedelta(weeks=weeks), periods=7 * weeks)
    return DailyCounts(days[0].date(), daily.reindex(days, fill_value=0).to_numpy(np.float64))


def cases() -> Iterator[tuple[str, DailyCounts, range]]:
    """Each series with the weeks to forecast. The rule was developed on the long series' first halves."""
    for name, counts in real_series().items():
        weeks = len(counts.requests) // 7
        middle = (_HISTORY_WEEKS + weeks) // 2
        yield f"{name}, first half", counts, range(_HISTORY_WEEKS, middle)
        yield f"{name}, second half", counts, range(middle, weeks)
    for name, folder in _LOGS.items():
        counts = _days_of_log(folder)
        yield name, counts, range(_LEAST_WEEKS, len(counts.requests) // 7)


def missing_days(table: Floats) -> Bools:
    """Empty days on a weekday that is usually busy. The rule is not SASOC's, so it cannot choose its test."""
    return np.asarray((table == 0) & (np.median(table, axis=0) >= 10))


def rivals(counts: DailyCounts, weeks: range, peer: str | None) -> dict[str, Floats]:
    """By week and day. For them, a missing day is filled in with the same weekday of the week before."""
    table = counts.requests.reshape(-1, 7)
    filled = pd.DataFrame(table).mask(missing_days(table)).ffill().bfill().to_numpy()
    pasts = [filled[max(week - _HISTORY_WEEKS, 0) : week] for week in weeks]
    found = {f"Mean of {n} weeks": np.array([past[-n:].mean(axis=0) for past in pasts]) for n in (4, 8)}
    if peer:
        command = [peer, "-I", str(Path(__file__).parent / "peers" / "forecasts.py"), "days"]
        histories = json.dumps([past.ravel().tolist() for past in pasts])
        done = subprocess.run(command, input=histories, capture_output=True, text=True, check=True)
        found["MSTL"] = np.array(json.loads(done.stdout))
    return found


def _planned(counts: DailyCounts, weeks: range) -> Floats:
    return np.array([planned_days(counts, week, min(week, _HISTORY_WEEKS)) for week in weeks])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON")
    peer = parser.parse_args().peer
    rows, gains = [], {}
    for name, counts, weeks in cases():
        table = counts.requests.reshape(-1, 7)
        real, scored = table[weeks], ~missing_days(table)[weeks]
        ours = _planned(counts, weeks)
        with patch.object(fitting, "day_factors", return_value=np.ones(7)):
            uncombined = _planned(counts, weeks)
        methods = {"SASOC": ours, "Its weekly level alone": uncombined} | rivals(counts, weeks, peer)
        errors = [np.abs(days - real)[scored].sum() / real[scored].sum() for days in methods.values()]
        gains[name] = errors[0] / min(errors[2:]) - 1
        bias = ours[scored].sum() / real[scored].sum() - 1
        rows.append([name, len(weeks), *(f"{e:.1%}" for e in errors), f"{gains[name]:+.1%}", f"{bias:+.1%}"])
    print_table(["Series", "Weeks", *methods, "Against the best rival", "SASOC's bias"], rows)
    held_out = [gain for name, gain in gains.items() if "first half" not in name]
    print(f"Against the best: {np.mean([*gains.values()]):+.1%}, and held out {np.mean(held_out):+.1%}")


if __name__ == "__main__":
    main()
