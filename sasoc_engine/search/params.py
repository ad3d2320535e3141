"""The tuning of each stage of the search. A user's own choices are in `settings.py`.

A block is a few replications, and a margin is the share by which a measure is over its limit.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class FloorParams:
    """The size of the floor's programme. Whole workers raise it by much only on a small desk."""

    always_whole_cells: int = 6  # up to so many cells, it is solved in whole workers
    most_whole_cells: int = 24  # and up to so many, if it needs at most `most_whole_workers`
    most_whole_workers: int = 10
    nodes: int = 30  # of branch and bound
    longest_window_minutes: int = 84 * 60  # a longer window says little more than the week's hours do
    tangents: tuple[float, ...] = (0.5, 0.9)  # the shares of requests at which their work is bounded exactly


@dataclass(frozen=True)
class WarmStartParams:
    """How the warm start spreads the load, and how well it solves its programmes."""

    patient_hours: int = 8  # work that may be spread over so many can wait for another shift
    shortage_cost: float = 100  # in dearest workers, so that only the limits leave load uncovered
    most_branched_cells: int = 100  # on more, branch and bound may take minutes
    rounded_share: float = 0.1  # there, a dive rounds up this share of the fractions at each step
    nodes: int = 20  # of branch and bound
    gap: float = 0.01  # a start need not be proved the cheapest


@dataclass(frozen=True)
class SasocParams:
    """SASOC's probes, gains and stopping rule. The `constants` setting switches the first five."""

    iterations: int = 1000  # R, at most
    replications: int | None = None  # K; None lets the system's size decide
    least_eigenvalue: float = 0.25  # of the Hessian; the most is its reciprocal
    curvature_gain: float = 0.002  # the Hessian's first gain
    is_adaptive: bool = True  # it keeps the Hessian's trace, probes few cells among many, and stops early
    most_probed_cells: int = 18  # up to so many cells are probed at once
    few_probed_cells: int = 6  # among more, so many are
    delta: float = 0.5  # the size of a probe: the paper's delta, delta1 and delta2, and our beta
    band: float = 0.1  # zeta: within so much of a midpoint, the projection draws
    step: float = 0.06  # b(0); the first steps are about twice this, in units
    step_per_distance: float = 0.5  # on a large desk: times the share of its start's cost over the floor
    least_descending_cells: int = 5  # a desk of fewer never takes those larger steps
    multiplier_gain: float = 0.1  # a(0)
    decay_powers: tuple[float, float, float] = (0.52, 0.6, 0.8)  # of the gains d, b and a
    halving: float = math.inf  # iterations in which the point's gain halves, besides that decay
    size_power: float = 0  # a cell's steps grow with this power of its workers
    aim: float = 0  # it aims this far inside each constraint
    penalty: float = 4.0  # the weight of the Lagrangian's quadratic term
    memory: float = 0.03  # the weight of a new difference in its running mean and size
    untrusted_iterations: int = 5  # before that size is used to clip
    most_difference: float = 2.5  # in root mean squares
    knee: float = 0.05  # margins count in full up to about here, so that one disaster does not drown the rest
    worker_margin: float = 0.05  # the margin of one worker under min_on_duty, or over max_workers
    least_blocks: int = 16  # the iterations cycle through at least so many
    window_per_cell: int = 2  # iterations between two checks of whether the path has settled
    least_window: int = 12
    longest_window: int = 250
    settled: float = 0.015  # the path has settled when its mean cost changes by less than this share
    settled_workers: float = 1 / 3  # or, on a small desk, by less than so many workers cost


@dataclass(frozen=True)
class RefinementParams:
    """The refinement's budget and rounds. An idle round is one that finds nothing better."""

    clearance: float = 1.0  # the standard errors, of ample blocks, by which each constraint must be met
    picks: int = 12  # the staffings proposed in each round
    least_picks: int = 6  # or as many as there are cells, down to this
    most_bred_cells: int = 40  # up to so many cells the breeder proposes, and beyond them the exchanger
    usual_blocks: int = 1100  # the budget for `usual_cells`
    usual_cells: int = 18
    growth_with_cells: float = 0.7  # the budget grows with this power of the cells
    blocks_per_iteration: int = 3  # the budget where `iterations` is set
    least_blocks: int = 100
    blocks_per_idle_round: int = 40  # the budget allows one idle round in a row for each so many blocks
    idle_past_budget: int = 7  # once the budget is spent, so many idle rounds in a row end the search
    least_idle_past_budget: int = 3  # with under the usual cells there is less to try, so fewer do
    idle_when_scouting: int = 5
    idle_before_confirming: int = 3  # the best then runs to the last heat
    rounds_before_confirming: int = 6
    rounds_before_adding: int = 3  # if nothing is feasible by then, workers are added everywhere
    near_the_floor: float = 0.001  # the search stops within this share of the floor


@dataclass(frozen=True)
class RaceParams:
    """When the refinement's race simulates a staffing further."""

    heats: tuple[int, ...] = (1, 3, 8, 18, 40)  # the blocks that a staffing has run after each heat
    sure: tuple[float, ...] = (math.inf, 0.95, 0.75, 0.6)  # by heat: the chance that counts as feasible
    rough_blocks: int = 18  # a rough search ends with this heat
    least_replications: int = 3  # the first heat needs so many to estimate its noise
    ample_blocks: int = 256  # clearances are in standard errors of so many blocks
    quick_blocks: int = 32  # or of so many, where the correction for luck makes that less
    # The control of the last heat is run no further, so only this part of its error is a reason to run on.
    settled_doubt: float = 0.3
    # A staffing runs on if its expected saving, as a share of the objective, is this much for each block.
    least_saving_per_block: float = 0.00015
    # The saving counts up to this share: a near miss that saves more could be mended with one more worker.
    most_counted_saving: float = 0.015
    least_progress: float = 1e-3  # while nothing is feasible, a new best must cut the shortfall by this
    shortfall_price: float = 0.5  # the share of the objective that it takes to mend a shortfall of one


@dataclass(frozen=True)
class BreedingParams:
    """How the refinement breeds its proposals, and the surrogate that judges them."""

    fitted: int = 250  # the surrogate is fitted to so many simulated staffings, those nearest to the best
    knee: float = 0.03  # beyond about this margin, the surrogate heeds little how badly a constraint fails
    smoothing: float = 0.05  # how far the surrogate may depart from the simulated values
    leaders: int = 20  # the first generation is bred from so many simulated staffings
    parents: int = 40  # and each later one from so many children
    generations: int = 5
    children_per_cell: int = 30
    traded_share: float = 0.25  # this share of the children trades hours, and the rest mutate
    most_traded: int = 4  # workers of short shifts, for one of a long shift
    move_chances: tuple[float, ...] = (0.2, 0.25, 0.33, 0.2, 0.02)  # add, remove, reskill, transfer, leap
    # Rounds take these in turn. A low price of shortfall explores infeasible staffings, and a bonus for
    # novelty explores those that the surrogate knows little of. A round without a price is cautious.
    prices: tuple[float | None, ...] = (None, 0.5, 1.5, None, 5)
    bonuses: tuple[float, ...] = (0.0, 0.0, 1.0)
    highest_price: float = 50  # the price while nothing is feasible
    near_miss_price: float = 2  # a cautious round sets its budget by the best staffing at this price
    softness: float = 0.01  # it values room up to about this margin
    over_budget: float = 0.05  # and counts a staffing over its budget as this shortfall
    # This is added to any margin above zero. A whole family of staffings can miss by a hair, as when the
    # night lacks the top skill, and must not pass for nearly feasible.
    miss: float = 0.005


@dataclass(frozen=True)
class ExchangeParams:
    """How the refinement combines single moves, among many cells."""

    beam: int = 60  # the combinations kept at each length
    most_moves: int = 4  # in a combination
    growths: tuple[float, ...] = (0.003, 0.006, 0.012, 0.024)  # of an infeasible centre, as shares
    refreshed_share: float = 0.08  # each round simulates this share of the moves again, the oldest first
    softness: float = 0.004  # a constraint counts from about this near its limit
    first_price: float = 0.5  # a shortfall of one costs this share of the objective at first
    price_rise: float = 1.5  # the price's factor after an infeasible round
    price_fall: float = 0.7  # and after a feasible one
    price_range: tuple[float, float] = (0.1, 50)


@dataclass(frozen=True)
class VerificationParams:
    """How long a staffing is simulated to verify it, and then to score it."""

    first_blocks: int = 16  # they double until the answer is clear
    usual_blocks: int = 64  # from so many on, a likely failure is repaired without waiting to be sure
    most_blocks: int = 1024
    least_replications: int = 32
    repair_clearances: tuple[float, ...] = (2, 3, 5, 8, 12)  # each further repair must have the next one
    least_score_blocks: int = 16
    score_clearance: float = 2.0  # the score's standard errors that should fit between estimate and limit


FLOOR = FloorParams()
WARM_START = WarmStartParams()
SASOC = SasocParams()
PAPER = SasocParams(replications=10, least_eigenvalue=0.01, curvature_gain=0.06, is_adaptive=False)
# For a large desk whose start is far over the floor. Its `step` is the most. Steps of one size for all
# would fill the small cells with noise, and steps that stayed large would never come to rest.
DESCENT = SasocParams(step=0.6, size_power=0.75, aim=0.01, penalty=2, window_per_cell=3, longest_window=200)
REFINEMENT = RefinementParams()
RACE = RaceParams()
BREEDING = BreedingParams()
EXCHANGE = ExchangeParams()
VERIFICATION = VerificationParams()
CONSTANTS = {"tuned": SASOC, "paper": PAPER}
