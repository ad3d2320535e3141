"""`sasoc evaluate`"""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter, validators

from sasoc_flows.answers.choices import Choices
from sasoc_flows.apps.commands.options import AsOf, ConfigFile, EffortFactor, PolicyOption, Seed, VolumeFactor
from sasoc_flows.output.console.terminal import print_json, progress, warn

_Replications = Annotated[int | None, Parameter(validator=validators.Number(gte=2, lte=100_000))]


def evaluate(
    config: ConfigFile,
    /,
    *,
    system: str,
    staffing: Path,
    as_of: AsOf = None,
    replications: _Replications = None,
    engine: Literal["compiled", "simpy"] = "compiled",
    seed: Seed = None,
    volume_factor: VolumeFactor = 1.0,
    effort_factor: EffortFactor = 1.0,
    policy: PolicyOption = None,
    json: bool = False,
) -> None:
    """Score a staffing of your own. Nothing is stored.

    Parameters
    ----------
    system
        The system that it staffs.
    staffing
        A CSV file with the columns shift, skill and workers, such as the one beside each report.
        If it has a column week_start, that week is scored.
    replications
        How many months to simulate. More narrow the intervals.
    engine
        The simulator. simpy is slow and readable. With the same --replications, both give one result.
    json
        Print JSON alone.
    """
    from sasoc_flows.answers.evaluate import evaluate_staffing
    from sasoc_flows.answers.named_week import options_for_staffing
    from sasoc_flows.inputs.configuration import load_config
    from sasoc_flows.output.console.score import as_json, print_score

    choices = Choices(
        as_of=as_of,
        systems=[system],
        seed=seed,
        volume_factor=volume_factor,
        effort_factor=effort_factor,
        policy=policy,
    )
    options, overruled = options_for_staffing(load_config(config), choices, staffing)
    for warning in overruled:
        warn(warning)
    with progress() as report:
        result = evaluate_staffing(options, staffing, replications, engine, report)
    for warning in result.desk.warnings:
        warn(warning)
    if json:
        print_json({"system": system, "week_start": options.week_start, **as_json(result)})
    else:
        tried = f", with {' and '.join(changes)}" if (changes := options.what_if.changes()) else ""
        title = f"{system} in the week of {options.week_start}{tried}"
        print_score(title, result)
