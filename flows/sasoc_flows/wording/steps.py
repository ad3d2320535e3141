"""Why a plan stops short of the model's own."""

from sasoc_engine.model.results import Breach
from sasoc_flows.text.formatting import counted
from sasoc_flows.wording.words import Words, wording, words

_REMEDY = "`max_cut` sets how far a plan may go."


@wording
def step(value: float, bound: float, workers: int, today: int, beyond: float) -> Words:
    toward = "This is a step" if value == workers else f"This is a step toward the model's {value:.0f}"
    back = "today's shifts" if today == workers else f"today's {today}"
    load = f"{beyond:.0%} more than" if beyond >= 0.005 else "about as much as"
    return Words(
        f"{toward}. Go back to {back} if under {bound:.0%} are on time, or open requests pile up.",
        f"Each person gets {load} the most work that the desk has carried within its targets. "
        "The next run looks at what really happened, and goes on, stays or goes back.",
        _REMEDY,
    )


@wording
def held(value: float, share: float, is_doubted: bool) -> Words:
    why = "the outcomes are in doubt" if is_doubted else "the desk has not shown that it can carry more"
    return Words(
        f"The model would staff {value:.0f}, but {why}.", f"Last week {share:.0%} were on time.", _REMEDY
    )


@wording
def not_cut(value: float, bound: float, model_workers: int) -> Words:
    return Words(
        f"It misses its targets, so its need is not cut to the model's {model_workers}.",
        _last_week(value, bound),
        _REMEDY,
    )


@wording
def step_back(value: float, bound: float, model_workers: int) -> Words:
    return Words(
        f"It missed last week's targets, so it needs more than the model's {model_workers}.",
        f"{_last_week(value, bound)} The next weeks will show whether more people help.",
    )


@wording
def not_hired(value: float, share: float, missed: Breach | None, differs: bool) -> Words:
    workers = counted(int(value), "worker")
    if differs:
        return Words(
            f"The model would staff {workers}, but it misses the past, so nobody is hired on its word alone.",
            remedy="With `max_cut = false`, the plan is the model's.",
        )
    headline = f"The model would staff {workers}, but the desk has long met its targets with fewer."
    return Words(
        f"In the model, {_continued(words(missed.standing).headline)} {headline}" if missed else headline,
        f"Lately {share:.0%} were really on time, which counts for more than the model's figures.",
        "With `max_cut = false`, the plan is the model's.",
    )


@wording
def unchecked_step(value: float, is_cut: bool, is_doubted: bool, today_is_stated: bool) -> Words:
    model = f"The model would staff {value:.0f}, but"
    if is_doubted:
        return Words(f"{model} the log is in doubt.", remedy=_REMEDY)
    remedy = "Lower `current` once a step has held" if today_is_stated else "State `current` to allow a step"
    return Words(
        f"{model} no outcome can check a cut, so the need goes {'one step' if is_cut else 'no lower'}.",
        "Watch the real share on time for three weeks before another step." if is_cut else "",
        f"{remedy}, or map the log's outcomes.",
    )


@wording
def rests_on_a_guess(of_effort: bool) -> Words:
    guess, key = (
        ("an assumed effort", "the log's effort")
        if of_effort
        else ("a guess that all work is simple", "`complexity_mix`")
    )
    return Words(
        f"The plan rests on {guess}, and nothing shows how many people do this work today.",
        "Its numbers are as far off as that guess, so do not hire or cut on them.",
        f"State today's people in `current`, or give {key}.",
    )


@wording
def more_work(value: float) -> Words:
    return Words(
        f"Today's people would get {value:.0%} more work than they have lately carried within the targets."
    )


def _continued(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _last_week(share: float, target: float) -> str:
    return f"Last week {share:.0%} were on time, against targets of about {target:.0%}."
