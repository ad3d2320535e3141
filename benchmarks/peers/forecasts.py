"""statsforecast's models, for the benchmarks. It needs an older pandas, so it runs in its own Python.

Reads a JSON list of weekly histories, and writes each model's 26 weeks after each of them. With `days`, the
histories are daily, and it writes MSTL's next seven days.
"""

import json
import sys

import numpy as np
from statsforecast.models import MSTL, AutoETS, AutoTheta

_YEAR = 52


def forecasts(history: list[float]) -> dict[str, list[float]]:
    logs = np.log1p(history)
    has_two_years = len(history) > 2 * _YEAR
    models = {
        "AutoETS": AutoETS(),
        "AutoTheta": AutoTheta(season_length=_YEAR if has_two_years else 1),
        "MSTL": MSTL(_YEAR) if has_two_years else AutoETS(),
    }
    return {name: np.expm1(model.forecast(logs, 26)["mean"]).tolist() for name, model in models.items()}


def next_days(history: list[float]) -> list[float]:
    return np.maximum(MSTL(7).forecast(np.array(history), 7)["mean"], 0).tolist()


if __name__ == "__main__":
    method = next_days if "days" in sys.argv[1:] else forecasts
    json.dump([method(history) for history in json.load(sys.stdin)], sys.stdout)
