"""A scenario as the fields of a form, which are also its address."""

import math

import numpy as np
from starlette.datastructures import QueryParams

from sasoc_engine.model.system import MAX_WORKERS
from sasoc_flows.answers.options import LEAST_FACTOR, MOST_FACTOR, WhatIf
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.errors import InputError

MOST_WEEKLY_REQUESTS = 150_000


def scenario_of(fields: QueryParams, planned: Scenario) -> Scenario:
    """A field that is left out is as planned. Shares are in percent."""
    system = planned.desk.system
    cells = [f"The workers of {skill} on {shift.name}" for shift in system.shifts for skill in system.skills]
    workers = _numbers(fields, "workers", cells, 0, MAX_WORKERS) or planned.staffing.ravel().tolist()
    for label, count in zip(cells, workers, strict=True):
        if count % 1:
            raise InputError(f"{label} must be a whole number.")
    if sum(workers) > MAX_WORKERS:
        raise InputError(f"{sum(workers):,.0f} workers are past the limit of {MAX_WORKERS:,}.")

    volume, effort = (
        (_numbers(fields, name, [f"The {name}"], 100 * LEAST_FACTOR, 100 * MOST_FACTOR) or [100])[0] / 100
        for name in ("volume", "effort")
    )
    if volume > 1 and (requests := planned.desk.demand.weekly_requests * volume) > MOST_WEEKLY_REQUESTS:
        raise InputError(
            f"{requests:,.0f} requests a week are past the page's limit of {MOST_WEEKLY_REQUESTS:,}. "
            "Lower the volume, or use `sasoc evaluate`."
        )
    percents = _numbers(fields, "target", ["Each target"] * len(system.slas), 0.1, 100)
    targets = [
        old if math.isclose(100 * old, new) else new / 100
        for old, new in zip(planned.targets, percents, strict=False)
    ]
    staffing = np.array(workers, np.int64).reshape(system.shape)
    return Scenario(planned.desk, staffing, WhatIf(volume, effort), tuple(targets) or planned.targets)


def _numbers(fields: QueryParams, name: str, labels: list[str], least: float, most: float) -> list[float]:
    texts = fields.getlist(name)
    if texts and len(texts) != len(labels):
        raise InputError(f"This address has {len(texts)} values of {name}, and the plan needs {len(labels)}.")
    numbers = []
    for label, text in zip(labels, texts, strict=False):
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not least <= number <= most:
            raise InputError(f"{label} must be a number from {least:,g} to {most:,g}.")
        numbers.append(number)
    return numbers
