"""The tests that any real desk passes. `init` chooses a reading by them, and a run judges its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sasoc_engine.model.system import DAY_MINUTES, Floats
from sasoc_flows.inputs.ingest.columns.contents import median
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import IDENTIFIER, says
from sasoc_flows.inputs.ingest.guards.implied import ENOUGH, Implied
from sasoc_flows.inputs.ingest.values.efforts import unit_in
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.text.formatting import rough_duration
from sasoc_schemas.spelling import quote

MATERIAL = 0.1  # a doubt is worth raising if it moves a figure by this share
_SHORTEST_MINUTES = 1 / 6  # of the median request
_SHORTEST_BARE_MINUTES = 1  # of the median ticket, where the file names no unit and it may be hours
_LONGEST_CALL_MINUTES = 60  # of the median call
_LONGEST_BARE_MEAN = 90  # an interval's mean above this is likelier in seconds
_MOST_WEEKLY_HOURS = 100  # of work by one person, even with several chats at once
_MOST_TIMES_LIFE = 3  # a wrap-up follows a call's end, and several people may work on one ticket
_CHECK_UNIT = "Check that it is the right column, and effort_unit under [logs]."


def doubts_of(reading: Implied) -> list[str]:
    """A sentence for each test that a reading fails."""
    if len(reading.rows) < ENOUGH:
        return []
    tests = [_times_are_in_order, _agents_are_several, _teams_are_no_measure]
    if (reading.effort > 0).any():
        tests += [_effort_is_of_human_length, _effort_fits_the_request, _effort_leaves_out_the_wait]
        tests += [_one_call_at_a_time, _work_fits_the_week, _a_mean_is_no_total]
    return [fault for test in tests for fault in test(reading)]


def _times_are_in_order(reading: Implied) -> Iterator[str]:
    early = (np.fmin(reading.started, reading.ended) < reading.opened - 1).mean()
    if reading.sample.is_live:  # a ticket's first reply may follow its resolution
        early = max(early, (reading.ended < reading.started - 1).mean())
    if early > MATERIAL:
        yield (
            f"{early:.0%} of the requests have their times out of order. Check "
            f"{reading.columns('opened_at', 'started_at', 'wait', 'resolved_at')} for their meaning, unit "
            "and time zone."
        )


def _agents_are_several(reading: Implied) -> Iterator[str]:
    """One person may be the whole desk, unless another column names several."""
    sample, mapped = reading.sample, reading.headers.get("agent", ())
    if len(mapped) == 1 and not names_several(sample, mapped[0]):
        for name in [name for name in agent_columns(sample) if names_several(sample, name)][:1]:
            yield (
                f"{quote(mapped[0])} is nearly always one account, while {quote(name)} names several people. "
                f"Set agent = {quote(name)} under [logs.columns]."
            )


def agent_columns(sample: Sample) -> list[str]:
    """Those whose headers name an agent, and whose cells may be names."""
    # On the phone a server or a user is an agent. On a ticket desk they are a machine and a caller.
    users = [name for name in sample.columns if sample.is_live and says("^(server|users?( name)?)$", name)]
    return [
        name
        for name in [*sample.named("agent"), *users]
        if len(sample.labels(name)) <= max(sample.rows / 2, 3)
        and not sample.is_flag(name)
        and not sample.is_date(name)
    ]


def names_several(sample: Sample, name: str) -> bool:
    agents = sample.agents((name,))
    _, rows = np.unique(agents[agents != NOBODY], return_counts=True)
    return bool(rows.sum() - rows.max(initial=0) > MATERIAL * sample.rows)


def _teams_are_no_measure(reading: Implied) -> Iterator[str]:
    for name in reading.headers.get("system", ())[:1]:
        if is_measure(reading.sample, name) and not reading.sample.config.logs.values.system:
            yield (
                f"The teams are numbers, so {quote(name)} seems to hold a measure. Choose another system "
                "under [logs.columns], or name the teams under [logs.values.system]."
            )


def is_measure(sample: Sample, name: str) -> bool:
    """Whether a column holds numbers that its header calls neither teams nor ids."""
    is_named = sample.rank("system", name) is not None and sample.rank("count", name) is None
    return (
        len(sample.labels(name)) > 1 and sample.is_numeric(name) and not (is_named or says(IDENTIFIER, name))
    )


def _effort_is_of_human_length(reading: Implied) -> Iterator[str]:
    sample, typical = reading.sample, median(reading.effort)
    subject = f"The effort from {reading.columns('effort')} makes half of the {sample.work}"
    is_bare_mean = "count" in reading.headers and not reading.unit
    is_bare = not sample.is_live and any(map(sample.is_bare, reading.headers.get("effort", ())[:1]))
    if typical < (_SHORTEST_BARE_MINUTES if is_bare else _SHORTEST_MINUTES):
        yield f"{subject} shorter than {rough_duration(typical)}. {_CHECK_UNIT}"
    elif typical > (
        _LONGEST_CALL_MINUTES if sample.is_live else _LONGEST_BARE_MEAN if is_bare_mean else np.inf
    ):
        cells = [text for name in reading.headers.get("effort", ()) for text in sample.labels(name)]
        remedy = (
            "A spreadsheet seems to have made hours of its minutes. Use the export as it was downloaded, or "
            "divide the lengths by 60 with sql under [logs]."
        )
        is_shifted = all(text.endswith(":00") for text in cells)
        yield f"{subject} longer than {rough_duration(typical)}. {remedy if is_shifted else _CHECK_UNIT}"


def _effort_fits_the_request(reading: Implied) -> Iterator[str]:
    lives = reading.ended - reading.opened
    known = (lives > 0) & (reading.effort > 0)
    if (
        known.sum() >= ENOUGH
        and (times := reading.effort[known].sum() / lives[known].sum()) > _MOST_TIMES_LIFE
    ):
        yield (
            f"The effort from {reading.columns('effort')} is {times:,.0f} times the whole time from opening "
            f"until {reading.columns('resolved_at')}. {_CHECK_UNIT}"
        )


def _effort_leaves_out_the_wait(reading: Implied) -> Iterator[str]:
    """A call's parts add up: a length that is the wait and one or two others is the whole call."""
    sample, waits = reading.sample, reading.started - reading.opened
    some = np.flatnonzero((waits > 0.1) & (reading.effort > 0))[:100]
    if not sample.is_live or len(some) < ENOUGH:
        return
    parts: list[Floats] = [np.zeros(len(some)), (reading.ended - reading.started)[some]]
    for name in sample.columns:
        if sample.lengths(name) is not None:
            [(_, minutes), *_] = sample.readings(name, unit_in(name) or reading.unit or "seconds")
            parts.append(np.nan_to_num(reading.beside(minutes)[some]))
    errors = np.array(parts)[:, np.newaxis] + np.array(parts) - (reading.effort - waits)[some]
    if (np.abs(errors) <= 2 / 60).mean(axis=2).max() > 0.9:
        yield (
            f"The effort from {reading.columns('effort')} includes the wait, as the parts of each call add "
            "up to it. Set effort under [logs.columns] to the time that an agent spent."
        )


def _one_call_at_a_time(reading: Implied) -> Iterator[str]:
    """One account may be several people's, and without a start or an end a call's work has no place."""
    is_placed = not np.isnan(np.fmin(reading.started, reading.ended)).all()
    if reading.sample.work != "calls" or not is_placed or len(set(reading.agent) - {-1}) < 2:
        return
    if _most_at_once(reading) > 1:
        return
    work = np.nansum(reading.effort)
    for names in reading.sample.moments:
        until = reading.beside(reading.sample.times(names)) - reading.started
        is_passed_on = (until > 0) & (until < reading.effort - 1 / 60)
        cut = replace(reading, effort=np.where(is_passed_on, until, reading.effort))
        if (
            is_passed_on.mean() < 0.9
            and np.nansum(cut.effort) < (1 - MATERIAL) * work
            and cut.is_tighter_than(reading)
        ):
            yield (
                f"People take their next call before the effort from {reading.columns('effort')} ends, and "
                f"never before {quote(names[-1])}. If calls are passed on then, end the effort there: "
                f'{{ from = "ANSWER", to = [{quote(names[-1])}, "END"] }}.'
            )
            return
    if (share := reading.overlap / work) > MATERIAL:
        yield (
            f"People would be on two calls at once for {share:.0%} of their work. Check that the effort from "
            f"{reading.columns('effort')} holds no waiting and ends where a call is passed on, and that "
            f"{reading.columns('agent')} names single people. If these are chats, set concurrency."
        )


def _most_at_once(reading: Implied) -> int:
    return max(len(system.concurrency) for system in reading.sample.config.systems.values())


def _work_fits_the_week(reading: Implied) -> Iterator[str]:
    known = (reading.agent >= 0) & (reading.effort > 0)
    if known.sum() < ENOUGH:
        return
    weeks = (reading.opened[known] - reading.opened[known].min()) // (7 * DAY_MINUTES)
    person_weeks = len(np.unique(weeks * len(known) + reading.agent[known]))
    if (hours := reading.effort[known].sum() / 60 / person_weeks) > _MOST_WEEKLY_HOURS * _most_at_once(
        reading
    ):
        yield (
            f"Each agent would have worked {hours:,.0f} hours a week. Check that {reading.columns('effort')} "
            f"is hands-on time in the right unit, and that {reading.columns('agent')} names single people."
        )


def _a_mean_is_no_total(reading: Implied) -> Iterator[str]:
    """A total grows in step with its count, and a mean that is divided again falls in step."""
    known = (reading.effort > 0) & (reading.count > 0)
    sizes, lengths = np.log(reading.count[known]), np.log(reading.effort[known])
    if known.sum() < ENOUGH or sizes.std() < 0.1:
        return
    (slope, _), covariance = np.polyfit(sizes, lengths, 1, cov=True)
    if abs(slope) > max(0.6, 4 * covariance[0, 0] ** 0.5):
        column = quote(next(iter(reading.headers.get("effort", ())), ""))
        remedy = f'{{ total = {column}, per = "COLUMN OF THOSE HANDLED" }}' if slope > 0 else column
        yield (
            f"The mean effort {'grows' if slope > 0 else 'falls'} in step with the count, so {column} seems "
            f"to hold each interval's {'total' if slope > 0 else 'mean'}. Set effort = {remedy} under "
            "[logs.columns]."
        )
