"""What a design hands back."""

from dataclasses import dataclass
from typing import Literal

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import ServiceSystem


@dataclass(frozen=True, eq=False)
class StaffedShifts:
    """A set of shifts, with the staffing that a weekly run recommends for them."""

    system: ServiceSystem
    score: Score  # on traces that had no part in choosing either

    @property
    def status(self) -> Literal["ok", "unmet"]:
        return "unmet" if self.score.breaches else "ok"

    @property
    def people_to_employ(self) -> int:
        return sum(self.system.people_to_employ(self.score.staffing))


@dataclass(frozen=True, eq=False)
class ShiftDesign:
    designed: StaffedShifts  # the best found within the rules; it may be today's
    current: StaffedShifts  # today's shifts, staffed afresh at the same prices
    keep_current: bool
    saving: float | None  # of today's cost; None where the two do not give the same service
    cost_by_shifts: dict[int, float]  # the cheapest found with so many; each is cheaper than all with fewer
    candidates: int  # shifts that the rules allow
    notes: tuple[Finding, ...]

    @property
    def advised(self) -> StaffedShifts:
        """The shifts to work."""
        return self.current if self.keep_current else self.designed

    @property
    def advised_saving(self) -> float | None:
        return 0.0 if self.keep_current else self.saving

    @property
    def rejected(self) -> StaffedShifts | None:
        """The best within the rules, where today's shifts are kept though the rules do not allow them."""
        return None if self.designed.system == self.advised.system else self.designed
