"""The rules on a staffing that need no simulation: limits per cell, the least on duty, the most in all."""

from typing import NamedTuple

import numpy as np

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.system import Bools, Floats, Ints, ServiceSystem, Staffing, weekly_mask

_ROUNDING = 1e-7


class Rows(NamedTuple):
    """Linear rules on the cells, laid out flat: `weights @ cells >= least`."""

    weights: Floats
    least: Floats

    @classmethod
    def stacked(cls, *parts: "Rows") -> "Rows":
        return cls(np.vstack([part.weights for part in parts]), np.hstack([part.least for part in parts]))

    def hold_for(self, cells: Ints) -> Bools:
        return np.asarray((cells @ self.weights.T >= self.least - _ROUNDING).all(axis=-1))


class StaffingLimits:
    """A system's own limits, and those of the `pool` that its people come from, if there is one."""

    def __init__(self, system: ServiceSystem, pool: Rows | None = None) -> None:
        self._system = system
        self.pool = pool
        self.least, self.most = system.bounds()
        self._held = system.held_on()
        duty = system.duty().T
        changes = np.r_[True, (duty[1:] != duty[:-1]).any(axis=1)]  # sorting every minute would be slow
        crews, crew_of_stretch = np.unique(duty[changes], axis=0, return_inverse=True)
        crew_of_minute = crew_of_stretch.ravel()[changes.cumsum() - 1]
        is_open = np.isin(np.arange(len(crews)), crew_of_minute[weekly_mask(system.open)])
        works = crews.any(axis=1)
        self.crews: Ints = crews[works].astype(np.int64)  # the sets of shifts on duty together
        self.fewest: Ints = np.maximum(is_open[works], system.min_on_duty)  # workers, in each crew

    def admits(self, staffings: Ints) -> Bools:
        """For one staffing or a stack of them."""
        by_shift = staffings.sum(axis=-1)
        return np.asarray(
            ((staffings >= self.least) & (staffings <= self.most)).all(axis=(-2, -1))
            & (by_shift @ self.crews.T >= self.fewest).all(axis=-1)
            & (by_shift @ self._held.T <= self._system.max_workers).all(axis=-1)
            & (
                self.pool is None
                or self.pool.hold_for(staffings.reshape(*by_shift.shape[:-1], self.most.size))
            )
        )

    def rows(self) -> Rows:
        """Every rule but the bounds of each cell."""
        bound = self.fewest > 0
        by_cell = self.crews[bound].repeat(len(self._system.skills), axis=1)
        crews = Rows(by_cell.astype(np.float64), self.fewest[bound].astype(np.float64))
        held = self._held.repeat(len(self._system.skills), axis=1).astype(np.float64)
        cap = Rows(-held, np.full(len(held), -self._system.max_workers, np.float64))
        return Rows.stacked(crews, cap, *([self.pool] if self.pool else []))

    def missing(self, staffing: Staffing) -> Floats:
        """The workers that each crew lacks, and last those over the cap. Zero or less where a rule is met."""
        short = self.fewest - self.crews @ staffing.sum(axis=1)
        places = (self._held @ staffing.sum(axis=1)).max()
        return np.append(short, places - self._system.max_workers).astype(np.float64)

    def breaches(self, staffing: Staffing) -> list[Finding]:
        system = self._system
        by_crew = self.crews @ staffing.sum(axis=1)
        nearest = staffing.clip(self.least, self.most)
        breaches = [self._cell(staffing, nearest, *cell) for cell in np.argwhere(staffing != nearest)]
        for crew in self.crews[by_crew < system.min_on_duty]:
            shifts = [shift.name for shift, on in zip(system.shifts, crew, strict=True) if on]
            on_duty = crew @ staffing.sum(axis=1)
            breaches.append(found("on_duty", value=on_duty, bound=system.min_on_duty, shifts=shifts))
        if (closed := system.unstaffed_open_minutes(staffing)).any():
            breaches.append(found("open_unstaffed", minutes=closed, is_assumed=system.open_is_assumed))
        if (places := system.places(staffing)) > system.max_workers:
            breaches.append(found("all_workers", value=places, bound=system.max_workers))
        return breaches

    def reached(self, staffing: Staffing) -> list[Finding]:
        """The limits that the staffing meets with no room left."""
        system = self._system
        *short, over = self.missing(staffing)
        at_least = (staffing == self.least) & (staffing > 0)
        at_most = (staffing == self.most) & (self.most < system.max_workers)
        reached = [self._cell(staffing, staffing, *cell) for cell in np.argwhere(at_least | at_most)]
        if system.min_on_duty and max(short) == 0:
            reached.append(found("on_duty", value=system.min_on_duty, bound=system.min_on_duty, shifts=[]))
        elif (alone := weekly_mask(system.open) & (staffing.sum(axis=1) @ system.duty() == 1)).any():
            reached.append(found("open_with_one", minutes=alone))
        if over == 0:
            reached.append(found("all_workers", value=system.max_workers, bound=system.max_workers))
        return reached

    def _cell(self, staffing: Staffing, limits: Staffing, shift: int, skill: int) -> Finding:
        return found(
            "cell_workers",
            value=staffing[shift, skill],
            bound=limits[shift, skill],
            subject=self._system.shifts[shift].name,
            skill=self._system.skills[skill],
        )
