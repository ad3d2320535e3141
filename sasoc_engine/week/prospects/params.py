"""The tuning of what is simulated around a plan."""

from dataclasses import dataclass

from sasoc_engine.simulation.experiment import SampleSize


@dataclass(frozen=True)
class ProspectParams:
    """When a backlog counts as cleared, and which staffings show a desk's reach."""

    cleared_share: float = 0.05  # a backlog is cleared once no more of its work is left
    most_weeks_to_clear: int = 104  # a backlog that takes longer is never cleared
    least_miss: float = 0.02  # as a share on time, for a week's dates to need attention
    reach_blocks: int = 16  # of replications, for each staffing
    reach_error: float = 0.002  # fewer do, once the share on time has this standard error
    more_share: float = 0.2  # "more people" exceed the plan's and today's by this share
    plenty_factor: int = 10  # so many times those, in every cell, stand for any number
    notable_saving: float = 0.05  # of the cost, for a headcount by day to be worth a mention
    # A day's people follow its work to these powers, in turn. A quieter day needs more people for its work.
    powers_of_the_work: tuple[float, ...] = (0.9, 0.7, 0.5)
    trained_share: float = 0.1  # of the plan's people, for the advice on cross-training
    training_rounds: int = 2
    training_blocks: int = 4
    notable_gain: float = 0.01  # as a share on time
    most_simulated_workers: int = 50_000


PROSPECTS = ProspectParams()
SAMPLE = SampleSize(200_000, fewest=2, most=60)  # of the experiments with a backlog and with a storm
