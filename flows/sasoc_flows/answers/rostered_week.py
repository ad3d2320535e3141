"""A published roster's week as a staffing with a headcount for each day, for `replan` and the scorecard."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.dates import Dates
from sasoc_engine.model.system import DAYS, ServiceSystem, Staffing
from sasoc_flows.store.history import PlannedWeek
from sasoc_flows.store.rosters import standing_week


class RosteredWeek(NamedTuple):
    system: ServiceSystem  # each of its shifts goes by day
    staffing: Staffing
    attainment: float | None

    def in_place_of(self, plan: PlannedWeek) -> PlannedWeek:
        """The plan's range moves with the promise. No single SLA was promised anything."""
        cells = {
            (shift.name, skill): int(workers)
            for shift, row in zip(self.system.shifts, self.staffing, strict=True)
            for skill, workers in zip(self.system.skills, row, strict=True)
        }
        moved = (self.attainment or 0) - (plan.attainment or 0)
        low, high = (None if end is None else min(max(end + moved, 0), 1) for end in plan.attainment_range)
        desk = plan.desk and replace(plan.desk, dates=as_rostered(plan.desk.dates))
        ordinary = self.attainment if plan.attainment == plan.ordinary_attainment else None
        return replace(
            plan,
            staffing=cells,
            promised={},
            attainment=self.attainment,
            attainment_range=(low, high),
            desk=desk,
            ordinary_attainment=ordinary,
        )


def each_day_apart(system: ServiceSystem) -> ServiceSystem:
    return replace(system, shifts=tuple(day for shift in system.shifts for day in shift.by_day()), limits=())


def as_rostered(dates: Dates) -> Dates:
    """A roster has given a holiday's people off already."""
    return replace(dates, attendance=tuple(float(share > 0) for share in dates.attendance))


def rostered_week(output: Path, system: ServiceSystem, monday: date) -> RosteredWeek | None:
    """None where no roster stands for that week, or where one of its shifts or skills is gone."""
    found = standing_week(output, system.name, monday)
    if found is None:
        return None
    system = each_day_apart(system)
    shifts, staffing = [shift.name for shift in system.shifts], np.zeros(system.shape, np.int64)
    for one in found[0].assignments:
        if (
            shift := f"{one.shift} {DAYS[one.date.weekday()]}"
        ) not in shifts or one.skill not in system.skills:
            return None
        staffing[shifts.index(shift), system.skills.index(one.skill)] += 1
    return RosteredWeek(system, staffing, found[1])
