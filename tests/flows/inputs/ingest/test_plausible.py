"""A user's own mapping is put to the tests of a real desk, and impossible efforts are left out."""

import random
from datetime import timedelta

import pytest

from desk_forms import export, jobs, minutes_each, tickets
from desk_logs import DESK
from ticket_exports import read

PHONES = DESK.replace('within = "8h"', 'within = "20s", measure = "response"')
CALLS, PASSED_ON, TICKETS = jobs(), jobs(passed_on=0.3), tickets()
SECONDS = 'effort_unit = "seconds"\n'


def phone_log(some):
    return export(
        some,
        opened_at=lambda job: job.opened,
        agent=lambda job: job.agent,
        answered=lambda job: job.started or "",
        transfer=lambda job: job.done if job.passed_on else "",
        hangup=lambda job: job.ended,
        menu=lambda job: 20 + job.number % 17,
        wait=lambda job: job.wait,
        talk=lambda job: job.work,
        whole=lambda job: 20 + job.number % 17 + job.wait + job.work,
        longer=lambda job: job.work * 2,
    )


TICKET_LOG = export(
    TICKETS,
    opened_at=lambda job: job.opened,
    closed=lambda job: job.ended + timedelta(minutes=job.number % 30),
    closed_utc=lambda job: job.ended - timedelta(hours=2),
    Owner=lambda job: job.agent,
    Responsible=lambda _: "admin",
    hours=lambda job: round(job.work / 3600, 2),
    tenths=lambda job: round(job.work / 360, 2),
).replace("closed_utc", "shifted")
CALL_COLUMNS = 'columns.agent = "agent"\ncolumns.started_at = "answered"\ncolumns.answered = "answered"\n'
TO_HANGUP = CALL_COLUMNS + 'columns.resolved_at = "hangup"\ncolumns.effort = { from = "answered", to = %s }'
# The log, a wrong mapping, what the doubt says of it, and the right mapping.
MISTAKES = {
    "the caller's hang-up as the end of the work": (
        phone_log(PASSED_ON),
        TO_HANGUP % '"hangup"',
        'never before "transfer"',
        TO_HANGUP % '["transfer", "hangup"]',
    ),
    "two calls at once": (
        phone_log(jobs(a_day=260)),
        SECONDS + CALL_COLUMNS + 'columns.effort = "longer"',
        "two calls at once",
        SECONDS + CALL_COLUMNS + 'columns.effort = "talk"',
    ),
    "the whole call as its effort": (
        phone_log(CALLS),
        SECONDS + 'columns = { wait = "wait", answered = "talk", effort = "whole" }',
        '"whole" includes the wait',
        SECONDS + 'columns = { wait = "wait", answered = "talk", effort = "talk" }',
    ),
    "one account as the agent": (
        TICKET_LOG,
        'columns.agent = "Responsible"',
        'Set agent = "Owner"',
        'columns.agent = "Owner"',
    ),
    "hours as minutes": (
        TICKET_LOG.replace("hours", "spent"),
        'columns.effort = "spent"',
        "half of the tickets shorter than",
        'columns.effort = "spent"\neffort_unit = "hours"',
    ),
    "more work than time": (
        TICKET_LOG,
        'columns = { effort = "tenths", resolved_at = "closed" }\neffort_unit = "hours"',
        'times the whole time from opening until "closed"',
        'columns = { effort = "hours", resolved_at = "closed" }',
    ),
    "ends in another zone": (
        TICKET_LOG,
        'columns.resolved_at = "shifted"',
        "times out of order",
        'columns.resolved_at = "closed"',
    ),
}


@pytest.mark.parametrize("kind", MISTAKES)
def test_a_wrong_mapping_is_named_and_the_right_one_is_not(tmp_path, kind):
    text, wrong, words, right = MISTAKES[kind]
    system = PHONES if "hangup" in text else DESK
    assert any(words in doubt for doubt in read(tmp_path, text, wrong, system).intake.doubts)
    assert not read(tmp_path, text, right, system).intake.doubts


def test_a_call_ends_for_the_desk_where_it_is_passed_on(tmp_path):
    log = read(tmp_path, phone_log(PASSED_ON), TO_HANGUP % '["transfer", "hangup"]', PHONES)
    assert log.requests.effort_minutes.mean() == pytest.approx(minutes_each(PASSED_ON))
    assert log.requests.resolved_at.dt.tz_localize(None).tolist() == [job.done for job in PASSED_ON]


def test_rows_from_one_caller_in_one_second_are_one_call(tmp_path):
    phones = [(job, "Ann Secret", 0) for job in CALLS] + [
        (job, job.agent, job.work) for job in CALLS if job.work
    ]
    random.Random(0).shuffle(phones)
    text = export(
        sorted(phones, key=lambda leg: leg[0].opened),
        opened_at=lambda leg: leg[0].opened,
        origin=lambda leg: 5_550_000 + leg[0].number * 7 % 400,
        agent=lambda leg: leg[1],
        result=lambda leg: "handled" if leg[2] else "abandoned",
        talk=lambda leg: leg[2] or 9,
    )
    logs = SECONDS + 'columns.effort = "talk"\ncolumns.outcome = "result"\ncolumns.agent = "agent"\n'
    (doubt,) = read(tmp_path, text, logs, PHONES).intake.doubts
    assert 'Set id = ["origin", "opened_at"] under [logs.columns], and effort_rows = "sum"' in doubt
    joined = logs + 'columns.id = ["origin", "opened_at"]\neffort_rows = "sum"'
    figures = read(tmp_path, text, joined, PHONES).intake.reading.systems["unix"]
    assert (figures.requests, figures.people) == (len(CALLS), 4)
    assert figures.effort_minutes == pytest.approx(minutes_each(CALLS))
    assert figures.abandoned == sum(not job.work for job in CALLS) / len(CALLS)


@pytest.mark.parametrize("heading", ["Start (UTC)", "start_utc", "startUtc", "GMT start"])
def test_a_header_may_name_utc(tmp_path, heading):
    text = export(CALLS[:5], **{heading: lambda job: job.opened})
    opened = read(tmp_path, text, f'columns.opened_at = "{heading}"', DESK).requests.opened_at
    assert opened.dt.tz_convert("UTC").dt.tz_localize(None).tolist() == [job.opened for job in CALLS[:5]]


@pytest.mark.parametrize(("some", "heading", "every"), [(CALLS, "Chat duration", 5), (TICKETS, "Spent", 40)])
def test_impossible_efforts_do_not_set_the_mean(tmp_path, some, heading, every):
    """A chat is left open overnight, and a ticket's timer runs on for days after it was resolved."""
    left_open = [job for job in some if job.work and job.number % every == 0]
    columns = {
        "opened_at": lambda job: job.opened,
        heading: lambda job: job.work + 200_000 * (job in left_open),
    }
    ends = {} if some is CALLS else {"end": lambda job: job.ended + timedelta(hours=3)}
    logs = f'{SECONDS}columns.effort = "{heading}"\n' + 'columns.resolved_at = "end"' * bool(ends)
    log = read(tmp_path, export(some, **columns, **ends), logs, DESK)
    assert len(log.requests) == len(some)
    assert log.requests.effort_minutes.mean() == pytest.approx(minutes_each(set(some) - set(left_open)))
    (warning,) = log.intake.warnings
    assert f"left out for {len(left_open)} requests" in warning


@pytest.mark.parametrize("sigma", [0.5, 1.0, 1.5])
def test_long_jobs_that_had_the_time_are_kept(tmp_path, sigma):
    draw = random.Random(0)
    minutes = [round(30 * draw.lognormvariate(0, sigma), 2) for _ in CALLS]
    minutes[7] = 3000
    text = export(
        CALLS,
        opened_at=lambda job: job.opened,
        end=lambda job: job.after(3 * 3600 + 90 * int(minutes[job.number])),
        effort_minutes=lambda job: minutes[job.number],
    )
    requests = read(tmp_path, text, 'columns.resolved_at = "end"', DESK).requests
    assert requests.effort_minutes[7] == 3000
    assert not (requests.effort_minutes.isna() & requests.resolved_at.notna()).any()
