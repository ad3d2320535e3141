"""Effort that is computed, the figures of the reading, and the doubts about absurd ones."""

from datetime import datetime, timedelta

import pytest

from desk_logs import DESK, steady
from known_exports import PEOPLE, calls, clock, intervals, table
from sasoc_flows.errors import InputError
from ticket_exports import read

CALLS = calls()
WORK = sum(c.work for c in CALLS) / 60
PHONES = DESK.replace('within = "8h"', 'within = "20s", measure = "response"')


def export(header, row, some=CALLS):
    return table(f"opened_at,{header}", [[c.queued, *row(c)] for c in some])


COMPUTED = {
    "a sum": ("talk_s,wrap", lambda c: [c.work and c.work - 9, 9], '{ sum = ["talk_s", "wrap"] }'),
    "a sum in two units": (
        "a (ms),b (s)",
        lambda c: [c.work * 500, c.work / 2],
        '{ sum = ["a (ms)", "b (s)"] }',
    ),
    "two times": ("a,b", lambda c: [c.answered, c.ended], '{ from = "a", to = "b" }'),
    "two times of day, past midnight": (
        "a,b",
        lambda c: [
            "11:59:50 PM",
            f"{datetime(2026, 1, 1, 23, 59, 50) + timedelta(seconds=c.work):%I:%M:%S %p}",
        ],
        '{ from = "a", to = "b" }',
    ),
}


@pytest.mark.parametrize("form", COMPUTED)
def test_effort_is_computed_without_sql(tmp_path, form):
    header, row, effort = COMPUTED[form]
    log = read(tmp_path, export(header, row), f"columns.effort = {effort}", PHONES)
    assert log.requests.effort_minutes.sum() == pytest.approx(WORK)


def test_a_total_over_the_calls_offered_keeps_all_the_work(tmp_path):
    text = table("opened_at,offered,handled,work_s", intervals(CALLS))
    log = read(tmp_path, text, 'columns = { count = "offered", effort = { total = "work_s" } }', PHONES)
    assert log.requests.effort_minutes.sum() == pytest.approx(WORK)


@pytest.mark.parametrize(
    "cell",
    [
        lambda c: c.answered,
        lambda c: clock(c.work),
        lambda c: c.agent or "-",
        lambda c: c.answered or "0000-00-00",
    ],
)
def test_a_call_without_an_answer_was_abandoned(tmp_path, cell):
    log = read(
        tmp_path,
        export("a,b", lambda c: [cell(c), c.ended]),
        'columns = { answered = "a", resolved_at = "b" }',
        PHONES,
    )
    assert log.requests.abandoned.tolist() == [not c.work for c in CALLS]


@pytest.mark.parametrize(
    ("logs", "message"),
    [
        ('columns.effort = { from = "a" }', "logs.columns.effort: write a header"),
        ('columns.effort = { total = "a" }', "name its count as well"),
        ('columns = { answered = "a", outcome = "b" }', "keep one of the two"),
    ],
)
def test_keys_that_do_not_fit_together_are_explained(tmp_path, logs, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "", logs, PHONES)


def test_the_share_on_time_counts_business_hours_and_only_deadlines_that_have_passed(tmp_path):
    rows = [
        ["2026-03-27 16:00", "2026-03-30 10:59"],  # over a weekend with a clock change: 3 hours less a minute
        ["2026-03-27 16:00", "2026-03-30 11:01"],
        ["2026-03-30 10:00", ""],
        ["2026-03-31 10:00", "2026-03-31 10:30"],  # the log ends before its deadline
    ]
    system = DESK.replace('"8h"', '"3h", clock = "open"')
    system += '[calendars.open]\nhours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]'
    figures = read(
        tmp_path, table("opened_at,b", rows), 'columns.resolved_at = "b"', system
    ).intake.reading.systems["unix"]
    assert (figures.judged, figures.on_time) == (3, pytest.approx(1 / 3))


SECONDS = 'effort_unit = "seconds"\n'
TALK = SECONDS + 'columns.effort = "talk"\n'
TEAMS = "".join(DESK.replace("unix", team) for team in "457")
ABSURD = {
    "nobody on time": (
        export("queue", lambda c: [c.wait * 1000]),
        SECONDS + 'columns.wait = "queue"',
        'was on time. Check "opened_at" and "queue"',
    ),
    "more work than people": (
        export("work,who", lambda c: [c.work * 2, c.agent]),
        'columns = { effort = "work", agent = "who" }',
        'hours a week. Check that "work" is hands-on time',
    ),
    "minutes as hours": (
        export("talk", lambda c: [timedelta(minutes=c.work % 1400)]),
        TALK,
        "hours of its minutes",
    ),
    "callers as ids": (
        export("id,talk", lambda c: [c.number % 97, c.work]),
        TALK + 'effort_rows = "sum"',
        'The rows of one "id" lie days apart',
    ),
    "customers as ids": (
        export("id,effort_minutes", lambda c: [c.number % 97, c.work / 9]),
        'effort_rows = "sum"',
        'The rows of one "id" lie weeks apart',
    ),
    "a direction": (
        export("Richtung", lambda c: ["Eingehend" if c.number % 3 else "Ausgehend"]),
        "",
        'exclude = { "Richtung" = ["Ausgehend"] }',
    ),
    "rows that took no work": (
        export("Status,effort_minutes", lambda c: ["Closed" if c.work else "Withdrawn", c.work / 9]),
        "",
        'exclude = { "Status" = ["Withdrawn"] }',
    ),
    "a wrap-up": (export("talk,ACW", lambda c: [c.work, c.wait]), TALK, 'effort = { sum = ["talk", "ACW"] }'),
    "unanswered calls": (
        export("talk,wait", lambda c: [c.work, c.wait]),
        TALK + 'columns.wait = "wait"',
        'Set answered = "talk"',
    ),
    "only open tickets": (
        export("Status", lambda c: ["New" if c.work else "On Hold"]),
        "",
        'still open, by "Status"',
    ),
}


@pytest.mark.parametrize("kind", ABSURD)
def test_the_absurd_is_doubted_with_its_column(tmp_path, kind):
    text, logs, words = ABSURD[kind]
    assert any(words in doubt for doubt in read(tmp_path, text, logs, PHONES).intake.doubts)


def test_teams_that_are_a_measure_are_doubted_and_numbered_queues_are_not(tmp_path):
    def doubts(heading):
        text = export(heading, lambda c: [c.wait])
        return read(tmp_path, text, f'columns.system = "{heading}"', TEAMS).intake.doubts

    assert '"queue_seconds" seems to hold a measure' in doubts("queue_seconds")[0]
    assert not doubts("queue")


@pytest.mark.parametrize(
    ("kind", "logs"),
    [
        ("a direction", "exclude.Richtung = []"),
        ("a wrap-up", SECONDS + 'columns.effort.sum = ["talk"]'),
        ("only open tickets", "columns.resolved_at = false"),
    ],
)
def test_a_doubt_ends_once_the_user_has_decided(tmp_path, kind, logs):
    assert not read(tmp_path, ABSURD[kind][0], logs, PHONES).intake.doubts


def test_open_tickets_in_a_file_of_their_own_are_no_doubt(tmp_path):
    files = {
        "a.csv": export("Status", lambda c: ["Closed"], CALLS[:400]),
        "b.csv": export("Status", lambda c: ["New"], CALLS[400:]),
    }
    assert not read(tmp_path, files, system=DESK).intake.doubts


def test_a_log_of_updates_that_was_chosen_by_closing_date_is_refused(tmp_path):
    chosen = [
        r
        for r in steady(20, 150, days_to_close=10)
        if datetime(2026, 3, 2) <= r.closed < datetime(2026, 4, 6)
    ]
    rows = [[r.number, *step] for r in chosen for step in ([r.opened, "New"], [r.closed, "Resolved"])]
    logs = 'columns = { updated_at = "opened_at", state = "Status" }'
    with pytest.raises(InputError, match='chosen by closing date: "Status"'):
        read(tmp_path, table("id,opened_at,Status", rows), logs, DESK)


def test_teams_that_share_codes_with_agents_stay_apart(tmp_path):
    text = export(
        "customer,who", lambda c: [f"Value {c.number % 2}", f"Value {len(c.agent) * c.wait % len(PEOPLE)}"]
    )
    assert set(read(tmp_path, text, 'columns.agent = "who"', DESK).requests.customer) == {
        "Value 0",
        "Value 1",
    }
