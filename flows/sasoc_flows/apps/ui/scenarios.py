"""A scenario as the fields of a form, which are also its address."""

import math
from collections.abc import Sequence

import numpy as np
from starlette.datastructures import QueryParams

from sasoc_engine.model.system import MAX_WORKERS
from sasoc_flows.answers.options import LEAST_FACTOR, MOST_FACTOR, WhatIf
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Plan

MOST_WEEKLY_REQUESTS = 150_000


def fields_of(plan: Plan) -> dict[str, list[str]]:
    """Shares are in percent, and a trial's volume and effort are those of the forecast."""
    numbers: dict[str, Sequence[float]] = {
        "workers": [cell.workers for cell in plan.cells],
        "volume": [100 * plan.run.volume_factor],
        "effort": [100 * plan.run.effort_factor],
        "target": [100 * sla.target for sla in plan.configured_slas],
    }
    return {name: [f"{number:.10g}" for number in values] for name, values in numbers.items()}


def typed_in(fields: QueryParams, planned: dict[str, list[str]]) -> dict[str, list[str]]:
    return {name: _texts(fields, name, len(texts)) or texts for name, texts in planned.items()}


def scenario_of(fields: QueryParams, planned: Scenario, factors: tuple[float, float]) -> Scenario:
    """A field that is left out is as planned. The planned desk has these `factors` of volume and effort."""
    system = planned.desk.system
    cells = [f"The workers of {skill} on {shift.name}" for shift in system.shifts for skill in system.skills]
    workers = _numbers(fields, "workers", cells, 0, MAX_WORKERS) or planned.staffing.ravel().tolist()
    for label, count in zip(cells, workers, strict=True):
        if count % 1:
            raise InputError(f"{label} must be a whole number.")
    staffing = np.array(workers, np.int64).reshape(system.shape)
    if (places := system.places(staffing)) > MAX_WORKERS:
        raise InputError(f"{places:,} workers are past the limit of {MAX_WORKERS:,}.")

    volume, effort = (
        _factor(fields, name, factor) for name, factor in zip(("volume", "effort"), factors, strict=True)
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
    return Scenario(planned.desk, staffing, WhatIf(volume, effort), tuple(targets) or planned.targets)


def _factor(fields: QueryParams, name: str, planned: float) -> float:
    """On the planned desk. The limits hold for that factor, and for the one on the forecast."""
    least, most = 100 * LEAST_FACTOR * max(planned, 1), 100 * MOST_FACTOR * min(planned, 1)
    percents = _numbers(fields, name, [f"The {name}"], round(least, 6), round(most, 6))
    return round(percents[0] / 100 / planned, 8) if percents else 1


def _texts(fields: QueryParams, name: str, count: int) -> list[str]:
    texts = fields.getlist(name)
    if texts and len(texts) != count:
        raise InputError(f"This address has {len(texts)} values of {name}, and the plan needs {count}.")
    return texts


def _numbers(fields: QueryParams, name: str, labels: list[str], least: float, most: float) -> list[float]:
    texts = _texts(fields, name, len(labels))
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
