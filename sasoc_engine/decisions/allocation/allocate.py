"""From a pool to each team's staffing: share it out, search within teams, move across them, and score."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from sasoc_engine.decisions.allocation.across_teams import exchange
from sasoc_engine.decisions.allocation.one_team import (
    ServiceProblem,
    best_staffing,
    covers,
    shaped_like_the_work,
)
from sasoc_engine.decisions.allocation.pool import Pool, Team, flat, share_of, within_evidence
from sasoc_engine.decisions.allocation.results import Allocated, Allocation, Move
from sasoc_engine.decisions.allocation.training import Lesson, train_best_of
from sasoc_engine.model.findings import Finding, FindingError, found
from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.results import Breach, Progress
from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import Staffing
from sasoc_engine.search.programme import Programme, equal_to
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.search.surroundings import Surroundings
from sasoc_engine.search.too_few import why_too_few
from sasoc_engine.simulation.scoring import score_with
from sasoc_engine.threads import one_blas_thread

_MOST_USEFUL = 2  # times the cost of a cover; the search spends more of a budget only where that helps
_STAGES = {"searching": (0, 0.6), "moving": (0.6, 0.75), "scoring": (0.8, 1)}


@one_blas_thread()
def allocate(
    teams: Sequence[Team], pool: Pool, settings: SearchSettings, progress: Progress | None = None
) -> Allocation:
    def begin(stage: str, done: int = 0) -> None:
        if progress is None:
            return
        start, end = _STAGES[stage]
        for team in teams:
            team.simulator.tick = partial(progress, stage, start + (end - start) * done / len(teams))

    def problem(team: int) -> ServiceProblem:
        return ServiceProblem.of(teams[team].simulator, settings, share_of(rows, staffings, team))

    def search(team: int, quickly: bool) -> None:
        staffings[team] = best_staffing(problem(team), staffings[team], quickly=quickly)

    rows, staffings = first_shares(teams, pool, settings)
    for team in range(len(teams)):
        begin("searching", team)
        search(team, quickly=False)
    if len(teams) > 1:
        begin("moving")
        before, staffings = staffings, exchange(teams, staffings, rows, settings.seed)
        for team in range(len(teams)):
            if not np.array_equal(before[team], staffings[team]):
                search(team, quickly=True)

    shares = []
    lessons: list[Lesson] = []
    unplaced = pool.unplaced(teams, staffings)
    for place, (one, staffing) in enumerate(zip(teams, staffings, strict=True)):
        begin("scoring", place)
        if pool.learners and not one.system.routing.is_ladder:
            # Each team gets an even share of the learners that those before it have left.
            left = pool.learners - sum(lesson.workers for lesson in lessons)
            later = sum(not other.system.routing.is_ladder for other in teams[place:])
            # Too few untrained people do best by giving up a queue, which no lesson brings back.
            own = problem(place)
            even = np.array(shaped_like_the_work(own, staffing))
            starts = [staffing, *even[own.limits.admits(even)][:1]]
            training = train_best_of(one.simulator, starts, math.ceil(left / later), settings.seed)
            lessons += training.lessons
            today = None if one.today is None else training.as_before(one.today)
            one, staffing = Team(training.simulator, today, one.least_hours), training.staffing
        shares.append(_scored(one, staffing, settings))
    moves = _moves(shares) if pool.is_todays else []
    findings = [
        *_findings(teams, shares, moves),
        *([found("unplaced", "warning", value=unplaced)] if unplaced else []),
    ]
    return Allocation(tuple(shares), tuple(moves), tuple(findings), tuple(lessons))


def first_shares(teams: Sequence[Team], pool: Pool, settings: SearchSettings) -> tuple[Rows, list[Staffing]]:
    """The pool's rules, and staffings that keep them. Any rule but a cap gives way if it must."""
    wanted = _wanted(teams, pool, settings)
    limits = [StaffingLimits(team.system) for team in teams]
    caps = pool.caps(teams)
    placed = pool.places_for_all(teams)
    evidence = within_evidence(teams)
    for further in (placed, evidence), (placed,), (evidence,), ():
        rows = Rows.stacked(caps, *further)
        programme = Programme(limits, flat([team.system.cell_costs() for team in teams]))
        programme.require(rows.least, (programme.cells, rows.weights))
        if (cells := programme.approach(equal_to(flat(wanted)))) is not None:
            parts = np.split(cells, np.cumsum([staffing.size for staffing in wanted])[:-1])
            return rows, [part.reshape(team.system.shape) for part, team in zip(parts, teams, strict=True)]
    raise FindingError(why_too_few([team.system for team in teams], caps))


def _wanted(teams: Sequence[Team], pool: Pool, settings: SearchSettings) -> list[Staffing]:
    """Today's people where they are, or else covers of the load that are cut to the pool."""
    if pool.is_todays:
        return [team.today for team in teams if team.today is not None]
    full = [covers(team.simulator, settings)[0] for team in teams]
    if pool.budget is None:
        factor = (pool.workers or 0) / max(
            sum(team.system.places(one) for team, one in zip(teams, full, strict=True)), 1
        )
    else:
        cost = sum(team.system.cost(cover) for team, cover in zip(teams, full, strict=True))
        factor = min(pool.budget / max(cost, 1e-9), _MOST_USEFUL)
    return [scaled(cover, factor) for cover in full]


def _scored(team: Team, staffing: Staffing, settings: SearchSettings) -> Allocated:
    score = score_with(team.simulator, staffing, seed=settings.seed)
    current = None
    if team.today is not None:
        is_same = np.array_equal(staffing, team.today)
        current = score if is_same else score_with(team.simulator, team.today, seed=settings.seed)
    around = Surroundings(team.simulator, settings, score, StaffingLimits(team.system.without_caps()))
    curve = around.curve(team.today, up_to_need=True)
    return Allocated(team.system, score, current, curve, current.attainment if current else None)


def _moves(shares: Sequence[Allocated]) -> list[Move]:
    """Who goes where. A team that is part of several moves has its gain or loss divided by their people."""
    changes = {share: share.score.workers - share.current.workers for share in shares if share.current}
    each = {
        share: ((share.score.attainment or 0) - (share.current.attainment or 0)) / abs(changes[share])
        for share in shares
        if share.current and changes[share]
    }
    takers = sorted((one for one in each if changes[one] > 0), key=lambda one: -each[one])
    givers = sorted((one for one in each if changes[one] < 0), key=lambda one: -each[one])
    moves = []
    for taker in takers:
        for giver in givers:
            if workers := min(changes[taker], -changes[giver]):
                changes[taker] -= workers
                changes[giver] += workers
                gained = workers * each[taker]
                lost = max(-workers * each[giver], 0)
                moves.append(Move(giver.system.name, taker.system.name, workers, gained, lost))
    return sorted(moves, key=lambda move: move.lost - move.gained)


def _findings(teams: Sequence[Team], shares: Sequence[Allocated], moves: Sequence[Move]) -> Iterator[Finding]:
    if moves:
        yield found("moves_assume_skills", "warning")
    for team, share in zip(teams, shares, strict=True):
        if growing := [one.standing for one in share.score.breaches if _is_growing_backlog(one)]:
            yield found("falls_behind", "warning", subject=team.system.name, worst=growing[0])
        if missed := share.score.missed_floors:
            yield found("floors_given_up", "warning", subject=team.system.name, missed=missed)
        hours = team.system.paid_hours(share.score.staffing)
        worker = hours / max(share.score.staffing.sum(), 1)
        if hours < team.least_hours - 1e-6:
            yield found(
                "beyond_evidence", "warning", value=hours, bound=team.least_hours, subject=team.system.name
            )
        elif len(teams) > 1 and hours - worker < team.least_hours and not share.score.worst_shortfall:
            yield found("cut_is_limited", "advice", subject=team.system.name)


def _is_growing_backlog(breach: Breach) -> bool:
    return breach.standing.kind == "backlog_growth" and not breach.is_close
