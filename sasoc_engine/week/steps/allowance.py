"""How few paid hours, and how many, the real desk's last weeks allow a plan to have."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from sasoc_engine.week.steps.carried import SPELL_WEEKS, Weeks

_LONG_WEEKS = 2 * SPELL_WEEKS
_BUSY = 0.75  # of the paid time; under this load, a queue seldom explains missed targets
_MOST_STEPS_UP = 2
_SURE = 2  # standard errors

Course = Literal["on", "stay", "back"]


@dataclass(frozen=True, eq=False)
class Experience:
    """What the real desk has shown, and how far the model may add to that."""

    weeks: Weeks  # none where no outcome can be set against the people who worked
    max_cut: float | None  # None sets no limit
    time_per_work: float  # the paid time that an hour of effort takes, with overhead and other duties
    effort_is_recorded: bool = False
    is_confirmed: bool = False  # on a measured effort, the model passed a check that could have failed
    differs: bool = False  # the model failed its check
    is_doubted: bool = False  # the log may be wrong, so it justifies no step
    today_is_stated: bool = True
    recent_work_hours: float | None = None  # of a week; by default, as many as in the planned one
    forecast_error: float = 0.0  # the relative standard error of the planned week's volume

    @property
    def is_missing(self) -> bool:
        """Whether the desk misses its targets now. One week a little under them may be luck."""
        last = self.weeks[-1:]
        spell = self.weeks[-SPELL_WEEKS:]
        return bool(len(last)) and not last.met_targets and (last.clearly_missed or not spell.met_targets)

    @property
    def is_busy(self) -> bool:
        return bool(len(self.weeks)) and self.weeks[-SPELL_WEEKS:].load * self.time_per_work >= _BUSY

    @property
    def has_long_met(self) -> bool:
        long = self.weeks[-_LONG_WEEKS:]
        spells = _spells(long)
        is_steady = all(spell.met_targets for spell in spells) and not self.is_missing
        return len(long) == _LONG_WEEKS and is_steady and long.met_each_target

    @property
    def model_may_hire(self) -> bool:
        """Whether the model is better evidence than good weeks.

        A confirmed model explains those weeks too, which a roster that followed the calls may have earned.
        A doubt about the log weakens them, but also any effort that was not recorded.
        """
        return self.is_confirmed or (self.is_doubted and self.effort_is_recorded)


@dataclass(frozen=True)
class Allowance:
    course: Course
    least_hours: float
    most_hours: float  # beyond these, the model alone is no cause to hire
    best: Weeks | None  # the spell in which it carried the most load within its targets
    step: float  # the share of any one skill that may go, even where as many hours must stay


def allowance(experience: Experience, work_hours: float, today_hours: float) -> Allowance:
    """`work_hours` arrive in the planned week, and `today_hours` are paid today."""
    allowed = _by_the_record(experience, work_hours, today_hours)
    if not experience.differs or experience.max_cut is None:
        return allowed
    # Nobody is hired on such a model's word. A busy desk's own misses allow a percent more for each point.
    spell = experience.weeks[-SPELL_WEEKS:]
    short_by = spell.target - spell.share if experience.is_missing and experience.is_busy else 0
    most = today_hours * (1 + min(max(short_by, 0), _MOST_STEPS_UP * experience.max_cut))
    return replace(allowed, most_hours=max(allowed.least_hours, most))


def _by_the_record(experience: Experience, work_hours: float, today_hours: float) -> Allowance:
    best, failed_load = _proven(experience.weeks)
    carried = best.carried_load if best else None
    seen_hours = work_hours / carried if carried else 0.0
    step = experience.max_cut
    if step is None:
        return Allowance("on", 0, math.inf, best, 1)

    def allowing(course: Course, least: float, most: float = math.inf) -> Allowance:
        return Allowance(course, least, most, best, step / (1 + step))

    growth = work_hours / (experience.recent_work_hours or work_hours or 1)
    if not len(experience.weeks):
        # Nothing will check this step, so only a lower `current` allows the next. An estimate would not wait.
        if experience.is_doubted or not experience.today_is_stated:
            return allowing("stay", today_hours)
        return allowing("on", today_hours * min(max(growth, 1) / (1 + step), 1))

    last = experience.weeks[-1:]
    if experience.is_missing:
        # More people may be the cure even where the model sees no need, and only trying them can tell.
        relief = work_hours / last.load * (1 + step / 2) if experience.is_busy and last.load else 0
        wanted = max(seen_hours, relief)
        return allowing("back" if wanted > today_hours else "stay", max(wanted, today_hours))

    stays_as_it_is = experience.has_long_met and not experience.model_may_hire
    most = max(seen_hours, today_hours) if stays_as_it_is else math.inf
    if best is None or not carried or experience.is_doubted:
        return allowing("stay", today_hours, most)

    # The best spell may have been lucky, so the other weeks under such a load have a say too.
    alike = experience.weeks.near(carried, step / 2)
    room = min(weeks.room for weeks in (best, last, alike) if len(weeks))
    load = min(carried * (1 + step * room), (carried + failed_load) / 2)
    least = work_hours / load
    if least > today_hours and last.met_targets and last.carried_load:
        # One good week justifies no cut, but it does justify staying.
        least = min(least, max(today_hours, work_hours / last.carried_load))
    # An older spell may have had easier requests, or more people than its log shows. So the step starts from
    # today's people too, and from less work only as far as the forecast is sure of that.
    surely_left = min(growth * (1 + _SURE * experience.forecast_error), 1)
    return allowing("on", max(least, today_hours * surely_left / (1 + step)), most)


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
