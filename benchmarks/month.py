"""The error of a week's volume on the bank, with the monthly cycle and without.

    python -m benchmarks.month

Each week from the fifth is forecast from those before it. Nothing here is timed.
"""

from datetime import timedelta
from unittest.mock import patch

import numpy as np

from benchmarks import public_logs
from benchmarks.tables import print_table
from sasoc_engine.demand import fit as fitting
from sasoc_flows.inputs.configuration import resolve_as_of
from sasoc_flows.inputs.fitting.fit import assumed_effort, history_of
from sasoc_flows.inputs.ingest import read_requests

_WEEKS = 13
_HISTORY = timedelta(weeks=26)


def main() -> None:
    config = public_logs.load("technion_bank", calibrated=True)
    end = resolve_as_of(config, None)
    log = read_requests(config, end, weeks=26)
    assumptions = fitting.Assumptions(assumed_effort(config.systems["bank"]))
    weeks = []
    for monday in (end - timedelta(weeks=back) for back in range(_WEEKS, 0, -1)):
        history = history_of(config, "bank", log, monday - _HISTORY, monday)
        real = len(history_of(config, "bank", log, monday, monday + timedelta(weeks=1)).minute)
        fit = fitting.fit_demand(history, assumptions, monday, monday)
        with patch.object(fitting, "fit_month", return_value=None):
            without = fitting.fit_demand(history, assumptions, monday, monday)
        weeks.append((real, fit.demand.weekly_requests, without.demand.weekly_requests))

    table = np.array(weeks)
    errors = np.abs(table[:, 1:] - table[:, :1]).sum(axis=0) / table[:, 0].sum()
    with_cycle = (table[:, 1] != table[:, 2]).sum()
    print_table(
        ["Weeks", "Fits with a cycle", "Weekly error", "Without the cycle"],
        [[str(_WEEKS), str(with_cycle), *(f"{error:.1%}" for error in errors)]],
    )


if __name__ == "__main__":
    main()
