"""One desk in many forms. Each draft is right or asks, and few ask."""

from statistics import mean

import pytest

from desk_forms import any_form, minutes_each
from ticket_exports import draft


def faults(form, drafted):
    """How a draft's figures differ from the desk's. A share on time that it does not tell is no fault."""
    (figures,) = drafted.log.intake.reading.systems.values()
    requests = drafted.log.requests
    found = {
        "requests": len(requests) == len(form.jobs),
        "hours": set(requests.opened_at.dt.hour) == set(range(9, 17)),
        "effort": figures.effort_minutes == pytest.approx(minutes_each(form.jobs), rel=0.05),
        "names": "Secret" not in drafted.text,
    }
    if figures.on_time is not None:
        (sla,) = drafted.config.systems["desk"].slas
        calls_in_time = mean(job.work > 0 and job.wait <= 20 for job in form.jobs)
        tickets_in_time = mean(job.wait + job.work <= sla.within_minutes * 60 for job in form.jobs)
        real = calls_in_time if form.is_phone else tickets_in_time
        found["on time"] = figures.on_time == pytest.approx(real, abs=0.05)
        found["kind"] = (sla.measure == "response") == form.is_phone
    return [name for name, is_right in found.items() if not is_right]


def outcome(folder, seed):
    """A draft that asks must offer the right answer, and be right once it is given."""
    folder.mkdir()
    form = any_form(seed)
    drafted = draft(folder, form.text, timezone=form.zone)
    if not drafted.question:
        return faults(form, drafted) or "right"
    answered = (
        draft(folder, form.text, timezone=form.zone, answers=each.answer) for each in drafted.question.options
    )
    return "asked" if any(not faults(form, each) for each in answered) else ["no right option"]


@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 120), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_each_draft_is_right_or_asks(tmp_path, seeds):
    outcomes = {seed: outcome(tmp_path / str(seed), seed) for seed in seeds}
    assert not {seed: each for seed, each in outcomes.items() if each not in ("right", "asked")}
    assert list(outcomes.values()).count("asked") <= len(seeds) / 5
