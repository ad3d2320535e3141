"""How few paid hours, and how many, the real desk's last weeks allow a plan to have."""

import math
from dataclasses import dataclass
from typing import Literal

from sasoc_engine.steps.carried import SPELL_WEEKS, Weeks

_LONG_WEEKS = 2 * SPELL_WEEKS
_BUSY = 0.75  # of the paid time; under this load, a queue seldom explains missed targets
_UNSEEN_WORK = 1.5  # times the work that the model knows of, where calls never had to wait

Course = Literal["on", "stay", "back"]


@dataclass(frozen=True, eq=False)
class Experience:
    """What the real desk has shown, and how far the model may add to that."""

    weeks: Weeks
    max_cut: float | None  # None sets no limit
    time_per_work: float  # the paid time that an hour of effort takes, with overhead and other duties
    effort_is_recorded: bool = False
    is_timed: bool = False  # the log has the start and end of each call
    matches: bool = False  # the model passed a check that could have failed
    differs: bool = False  # it failed that check
    is_doubted: bool = False  # the outcomes may be wrong, so they justify no step

    @property
    def is_missing(self) -> bool:
        """Whether the desk misses its targets now. One week a little under them may be luck."""
        last = self.weeks[-1:]
        spell = self.weeks[-SPELL_WEEKS:]
        return not last.met_targets and (last.clearly_missed or not spell.met_targets)

    @property
    def is_busy(self) -> bool:
        return self.weeks[-SPELL_WEEKS:].load * self.time_per_work >= _BUSY

    @property
    def has_long_met(self) -> bool:
        long = self.weeks[-_LONG_WEEKS:]
        spells = _spells(long)
        is_steady = all(spell.met_targets for spell in spells) and not self.is_missing
        return len(long) == _LONG_WEEKS and is_steady and long.met_each_target and not self.is_doubted


@dataclass(frozen=True)
class Allowance:
    course: Course
    least_hours: float
    most_hours: float  # beyond these, a desk that has long met its targets needs a cause to hire
    carried_load: float | None  # the most that it has carried within its targets


def allowance(experience: Experience, work_hours: float, today_hours: float, model_hours: float) -> Allowance:
    """`work_hours` arrive in the planned week. The others are paid today, and in the model's own plan."""
    best, failed_load = _proven(experience.weeks)
    carried = best.carried_load if best else None
    seen_hours = work_hours / carried if carried else 0.0
    step = experience.max_cut
    if step is None:
        return Allowance("on", 0, math.inf, carried)

    last = experience.weeks[-1:]
    if experience.is_missing:
        # More people may be the cure even where the model sees no need, and only trying them can tell.
        relief = work_hours / last.load * (1 + step / 2) if experience.is_busy and last.load else 0
        wanted = max(seen_hours, relief)
        return Allowance(
            "back" if wanted > today_hours else "stay", max(wanted, today_hours), math.inf, carried
        )

    most = max(seen_hours, today_hours) if experience.has_long_met else math.inf
    if best is None or not carried or experience.is_doubted:
        return Allowance("stay", today_hours, most, carried)

    # The best spell may have been lucky, so the other weeks under such a load have a say too.
    alike = experience.weeks.near(carried, step / 2)
    room = min(weeks.room for weeks in (best, last, alike) if len(weeks))
    load = min(carried * (1 + step * room), (carried + failed_load) / 2)
    least = work_hours / load
    if least > today_hours and last.met_targets and last.carried_load:
        # One good week justifies no cut, but it does justify staying.
        least = min(least, max(today_hours, work_hours / last.carried_load))
    if not experience.effort_is_recorded and (lately := experience.weeks[-SPELL_WEEKS:].peak_load):
        # Requests may have become harder since a busier spell, and only a record of effort would show it.
        least = max(least, min(today_hours, work_hours / (lately * (1 + step))))
    if experience.is_timed and experience.matches:
        least = 0
    elif experience.is_timed and failed_load == math.inf:
        least = min(least, _UNSEEN_WORK * model_hours)
    return Allowance("on", least, most, carried)


def _proven(weeks: Weeks) -> tuple[Weeks | None, float]:
    """The spell that carried the most load within the targets, and the least load that has failed.

    Where the two contradict each other the desk has changed, so the later one stands.
    """
    met: list[Weeks] = []
    failed: list[float] = []
    for end in range(SPELL_WEEKS, len(weeks) + 1):
        spell = weeks[end - SPELL_WEEKS : end]
        if spell.met_targets and not spell[-1:].clearly_missed:
            met.append(spell)
            failed = [load for load in failed if load > spell.carried_load]
        elif spell.judged.any():
            # A week can fail on the backlog of the one before, so the busiest of them takes the blame.
            load = weeks[max(end - SPELL_WEEKS - 1, 0) : end].peak_load
            failed.append(load)
            met = [earlier for earlier in met if earlier.carried_load < load]
    return max(met, key=lambda spell: spell.carried_load, default=None), min(failed, default=math.inf)


def _spells(weeks: Weeks) -> list[Weeks]:
    return [weeks[end - SPELL_WEEKS : end] for end in range(SPELL_WEEKS, len(weeks) + 1)]
