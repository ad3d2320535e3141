"""From a planner's rules to shifts and their verified staffing, beside today's.

The approximation proposes, and the simulator decides: each proposed set of shifts is staffed by a short
search, and the cheapest goes through the whole search of a weekly run.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.shifts import notes
from sasoc_engine.decisions.shifts.chooser import Chooser, fewer_rows
from sasoc_engine.decisions.shifts.days import Splitter, joined
from sasoc_engine.decisions.shifts.options import Option, Staffer, allowed_in
from sasoc_engine.decisions.shifts.pooling import pooled, with_skills
from sasoc_engine.decisions.shifts.results import ShiftDesign, StaffedShifts
from sasoc_engine.decisions.shifts.rules import (
    MOST_SHIFTS,
    ShiftRules,
    candidate_shifts,
    minute_prices,
    priced,
)
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, FindingError, found
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import WEEK_MINUTES, Bools, ServiceSystem, Shift, Staffing, Window, weekly_mask
from sasoc_engine.search.pipeline import cross_check
from sasoc_engine.search.settings import SearchSettings

_AS_GOOD = 0.01  # a saving this small is within the search's own noise, and no reason to change shifts
_SIMPLER = 0.003  # a further shift must save this share of the cost
_CHAINS = 4  # from random shifts; all but the worst are staffed by simulation
_REHEATS = (0.5, 0.25)  # shares of a whole cooling, each after a correction
_MOST_VERIFIED = 3
_COUNTS_ONE_BY_ONE = 8


def design_shifts(
    system: ServiceSystem,
    demand: DemandModel,
    rules: ShiftRules,
    settings: SearchSettings,
    *,
    progress: Progress | None = None,
) -> ShiftDesign:
    """The cheapest shifts found within the rules, which must allow at least one. `system` has today's."""
    designer = _Designer(system, demand, rules, settings, progress or (lambda stage, share: None))
    return designer.design()


class _Designer:
    def __init__(
        self,
        system: ServiceSystem,
        demand: DemandModel,
        rules: ShiftRules,
        settings: SearchSettings,
        progress: Progress,
    ) -> None:
        self._configured = system
        self._rules = rules
        self._progress = progress
        self._shown = "", 0.0
        self._staffer = Staffer(demand, replace(settings, objective="cost"))

        self._candidates = candidate_shifts(rules, system)
        if not self._candidates:
            raise ValueError(f"the rules allow no shift for {system.name}")
        prices = minute_prices(rules, system.shifts)
        # Limits name today's shifts. Kept on that side alone, their cost would pass for a saving.
        self._today = replace(system, shifts=tuple(priced(one, prices) for one in system.shifts), limits=())
        self._splitter = Splitter(prices, by_day=any(shift.day for shift in system.shifts))

        # One shift that works whenever any candidate does shows the best service that the rules allow.
        # It takes no breaks, as another shift could cover each of them.
        windows = tuple({window for shift in self._candidates for window in shift.windows})
        self._reach = self._staffer.problem(replace(self._today, shifts=(Shift("any", windows),)))
        self._coverable = self._reach.simulator.system.duty()[0]
        self._served = rules.open_mask() if rules.open else np.asarray(system.duty().any(axis=0))
        is_open = weekly_mask(system.open)
        self._must_cover = (is_open | self._served & (system.min_on_duty > 0)) & self._coverable
        self._shut_out = notes.open_outside_the_rules(rules, is_open & ~self._coverable)
        if self._shut_out and not system.open_is_assumed:
            raise FindingError(self._shut_out)

    def design(self) -> ShiftDesign:
        # Today's other shifts go by day too, or splitting alone would pass for a saving.
        today, _ = self._splitter.split(self._today, np.zeros(self._today.shape, np.int64))
        current = self._staffer.fully(today, self._stage("staffing", 0, 0.15))
        options = list(self._proposals(current))
        best = self._verified_best(options)

        lag = best.falls_short_of(current.allowed) - current.falls_short_of(best.allowed)
        worse = lag > 0 or not best.is_feasible or bool(self._uncovered(best).any())
        better = lag < 0
        keep = worse or (not better and best.cost >= current.cost * (1 - _AS_GOOD))
        if keep and self._rules_allow(current):
            best = current
        cross_check(best.system, self._staffer.demand, self._staffer.settings.seed, best.staffing)
        comparable = best is current or not (worse or better)
        saving = 1 - best.cost / current.cost if comparable and current.cost else None

        remarks = list(self._on_rules(best))
        if not keep:
            remarks += notes.on_hours(self._rules, self._served, _staffed(best))
        elif best is not current:
            remarks.append(notes.outside_the_rules(self._rules, current.system, self._candidates))
        return ShiftDesign(
            designed=_staffed(best),
            current=_staffed(current),
            keep_current=keep,
            saving=saving,
            cost_by_shifts=self._cost_by_shifts(options, best),
            candidates=len(self._candidates),
            notes=(*remarks, *self._on_comparison()),
        )

    def _proposals(self, current: Option) -> Iterator[Option]:
        """Several of the most shifts allowed; then ever fewer shifts, while they can cover the hours."""
        rows = min(self._rules.max_shifts, len(self._candidates))
        reach, (today, staffing) = self._reach, joined(current.system, current.staffing)
        if not today.routing.is_ladder:
            system, demand = pooled(reach.simulator.system, reach.simulator.demand)
            reach = replace(self._staffer, demand=demand).problem(system)
            staffing = staffing.sum(axis=1, keepdims=True)
        chooser = Chooser(reach, self._candidates, self._must_cover, self._tick)
        self._stage("choosing", 0.15, 0.4)
        like_today = chooser.nearest(today, staffing, rows)
        chooser.calibrate(like_today)
        finalists = [like_today, *chooser.improve([(chooser.scatter(rows), 1) for _ in range(_CHAINS)])[:-1]]

        options = []
        for place, pattern in enumerate(finalists):
            # Each pattern exploits the approximation in its own way, so each gets a correction of its own.
            for reheat in _REHEATS:
                chooser.calibrate(pattern)
                pattern = chooser.improve([(pattern, reheat), (pattern, reheat)])[0]
            stage = self._stage("comparing", 0.4 + 0.05 * place, 0.45 + 0.05 * place)
            options.append((self._staffed_quickly(*chooser.as_system(pattern), current, stage), pattern))
        yield from (option for option, _ in options)

        option, pattern = min(options, key=lambda pair: self._rank(pair[0]))
        most = option.shifts
        while not self._shortfall(option) and (rows := _next_count(option.shifts)):
            start = 0.8 - 0.2 * (rows + 1) / most
            stage = self._stage("simplifying", start, start + 0.2 / most)
            chooser.calibrate(pattern)
            pattern = chooser.improve([(fewer_rows(pattern, rows), 0.7), (chooser.scatter(rows), 0.7)])[0]
            option = self._staffed_quickly(*chooser.as_system(pattern), current, stage)
            yield option

    def _staffed_quickly(
        self, system: ServiceSystem, staffing: Staffing, current: Option, stage: Progress
    ) -> Option:
        if not self._today.routing.is_ladder:
            system, staffing = (
                replace(self._today, shifts=system.shifts),
                with_skills(staffing, current.staffing),
            )
        option = self._staffer.unsearched(*self._splitter.split(system, staffing))
        # Shifts that leave out hours which matter are out of the running, and the slowest to staff.
        return option if self._shortfall(option) else self._staffer.quickly(option, stage)

    def _verified_best(self, options: list[Option]) -> Option:
        """Staff the leader in full, in its place among the options, until a verified one leads."""
        stage = self._stage("verifying", 0.8, 1)
        for _ in range(_MOST_VERIFIED):
            leader = min(options, key=self._rank)
            if leader.score:
                break
            verified = self._staffer.fully_without_empty_shifts(leader.system, stage)
            options[:] = [verified, *(one for one in options if one.system != leader.system)]
        return min((one for one in options if one.score), key=self._rank)

    def _rank(self, option: Option) -> tuple[float, float]:
        return self._shortfall(option), option.cost * (1 + _SIMPLER * min(option.shifts, 16))

    def _shortfall(self, option: Option) -> float:
        """Zero where it serves as well as the rules allow, and has somebody on duty wherever it must."""
        return option.falls_short_of(allowed_in(self._reach)) + float(self._uncovered(option).mean())

    def _uncovered(self, option: Option) -> Bools:
        """The minutes in which somebody must be on duty, and none of its shifts works."""
        return np.asarray(self._must_cover & ~option.system.duty().any(axis=0))

    def _rules_allow(self, current: Option) -> bool:
        hours = {frozenset(shift.windows) for shift in self._candidates}
        return (
            current.shifts <= self._rules.max_shifts
            and all(frozenset(shift.windows) in hours for shift in current.system.stated_shifts)
            and not self._uncovered(current).any()
        )

    def _cost_by_shifts(self, options: list[Option], best: Option) -> dict[int, float]:
        if self._shortfall(best):
            return {}
        most = best.shifts
        costs: dict[int, float] = {}
        for count, cost in sorted((one.shifts, one.cost) for one in options if not self._shortfall(one)):
            if count < most and best.cost < cost < min(costs.values(), default=np.inf):
                costs[count] = cost
        return costs | {most: best.cost}

    def _on_rules(self, best: Option) -> Iterator[Finding]:
        """Where the rules hold back the best design that was found."""
        if self._reach.out_of_reach and not self._coverable.all():
            always = replace(self._today, shifts=(Shift("always", (Window(0, WEEK_MINUTES),)),))
            yield from notes.hours_out_of_reach(self._rules, self._reach, self._staffer.problem(always))
        most = self._rules.max_shifts
        more_may_help = best.shifts == most < min(MOST_SHIFTS, len(self._candidates))
        if self._shut_out:
            yield self._shut_out
        elif self._shortfall(best):
            yield found(
                "too_few_shifts",
                bound=most,
                is_feasible=best.is_feasible,
                uncovered=self._uncovered(best),
                more_may_help=more_may_help,
            )
        elif more_may_help:
            yield found("design_at_max_shifts", "advice", bound=most)

    def _on_comparison(self) -> Iterator[Finding]:
        """What both sides were given, so that they can be compared."""
        yield from notes.on_prices(self._rules, self._configured, self._today)
        if any(shift.breaks for shift in self._configured.shifts):
            yield found("breaks_as_today")
        if self._splitter.by_day:
            yield found("design_by_day")
        if self._configured.open_is_assumed:
            yield found("open_as_today", windows=self._configured.open)
        if self._configured.limits:
            yield found("design_ignores_limits")

    def _stage(self, name: str, start: float, end: float) -> Progress:
        """Begin a stage, and return the callback for a search within it. The bar never goes back."""

        def progress(_search_stage: str, share: float) -> None:
            self._shown = name, max(self._shown[1], start + share * (end - start))
            self._tick()

        progress(name, 0)
        return progress

    def _tick(self) -> None:
        self._progress(*self._shown)


def _next_count(shifts: int) -> int:
    """One fewer; or from many, a third fewer."""
    return shifts - 1 if shifts <= _COUNTS_ONE_BY_ONE else max(2 * shifts // 3, _COUNTS_ONE_BY_ONE)


def _staffed(option: Option) -> StaffedShifts:
    assert option.score, "only a verified option is reported"
    return StaffedShifts(option.system, option.score)
