import pickle
import random
from datetime import datetime, timedelta

import pandas as pd
import pytest

from desk_logs import DESK, MIDNIGHT, steady, table
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config, parse_config
from sasoc_flows.inputs.ingest import read_requests
from ticket_exports import config_text, read, real_log

CALLS = """
columns = { started_at = "began", resolved_at = "ended", outcome = "how", agent = "who" }
values.outcome = { HANG = "abandoned", AGENT = "handled" }
"""
STATES = """
columns = { resolved_at = "ended", agent = "who", state = "state", updated_at = "at" }
values.state = { Waiting = "on_hold", Resolved = "resolved", Closed = "resolved", "*" = "open" }
"""


def calls(*rows):
    return "\n".join(["opened_at,began,ended,how,who", *rows])


def updates(*rows):
    return "\n".join(["id,opened_at,at,state,ended,who,system", *rows])


def minutes_to(requests, column):
    minutes = (requests[column] - requests.opened_at) / pd.Timedelta(minutes=1)
    return [None if pd.isna(each) else each for each in minutes]


def test_each_call_has_its_outcome_or_is_reported_and_still_arrives(tmp_path):
    text = calls(
        "2026-03-10 09:00,2026-03-10 09:02,2026-03-10 09:07,AGENT,Ann",
        "2026-03-10 09:10,,2026-03-10 09:13,HANG,",
        "2026-03-10 09:20:01,2026-03-10 09:20:00,2026-03-10 09:24:01,AGENT, ANN",
        "2026-03-10 09:30,2026-03-10 08:00,2026-03-10 09:35,AGENT,Bo",
        "2026-03-10 09:40,2026-03-10 09:50,2026-03-10 09:45,AGENT,Bo",
        "2026-03-10 09:50,soon,2026-03-10 09:55,AGENT,Bo",
        "2026-03-10 10:00,2026-03-10 10:01,2026-03-10 10:02,VOICEMAIL,",
        "2026-04-05 23:50,2026-04-05 23:55,2026-04-06 00:00,AGENT,Cy",
        "2026-04-05 23:58,,2026-04-06 00:03,HANG,",
    )
    log = read(tmp_path, text, CALLS, DESK)
    requests = log.requests
    assert minutes_to(requests, "started_at") == [2, None, 0, None, None, None, None, 5, None]
    assert minutes_to(requests, "resolved_at") == [7, 3, 4, *[None] * 6]
    assert requests.abandoned.tolist() == [False, True, *[False] * 7]
    assert requests.outcome_known.tolist() == [True] * 3 + [False] * 4 + [True] * 2
    assert requests.agent.tolist() == [0, -1, 0, 1, 1, 1, -1, -1, -1]
    assert log.outcome_fields == {"started_at", "resolved_at", "outcome", "agent"}
    causes = {
        "unreadable time": 7,
        "(1 as in logs/log.csv, line 8)": 8,
        "before it was opened": 5,
        "ends before it starts": 6,
    }
    for (cause, line), warning in zip(causes.items(), log.intake.warnings, strict=True):
        assert cause in warning
        assert f"line {line}." in warning
    assert (log.intake.rows["used"], log.intake.doubts) == (9, ())


def test_a_wait_gives_the_start_or_the_time_of_giving_up(tmp_path):
    rows = [
        ["2026-03-10 09:00", 90, "handled"],
        ["2026-03-10 09:10", 30, "Abandoned"],
        ["2026-03-10 09:20", 0, ""],
    ]
    text = table("opened_at,Wait (s),how", rows)
    requests = read(tmp_path, text, 'columns = { wait = "Wait (s)", outcome = "how" }', DESK).requests
    assert minutes_to(requests, "started_at") == [1.5, None, 0]
    assert minutes_to(requests, "resolved_at") == [None, 0.5, None]


def test_an_old_answered_call_without_times_is_unknown_but_an_old_new_ticket_is_open(tmp_path):
    rows = [[r.opened, r.closed, "done"] for r in steady(1, 50, days_to_close=0.01)]
    rows += [["2026-03-02 09:00", "", "done"], ["2026-03-02 10:00", "0000-00-00 00:00:00", "new"]]
    logs = 'columns = { resolved_at = "ended", outcome = "how" }\nvalues.outcome = { "*" = "handled" }'
    requests = read(tmp_path, table("opened_at,ended,how", rows), logs, DESK).requests
    assert requests.outcome_known.tolist() == [False] + [True] * (len(rows) - 1)


def test_states_give_holds_and_resolutions_as_they_stood_on_the_date(tmp_path):
    text = updates(
        "1,2026-03-10 09:00,2026-03-10 12:00,Active,,Ann,unix",
        "1,2026-03-10 09:00,2026-03-10 10:00,Waiting,,Ann,unix",
        "1,2026-03-10 09:00,2026-03-12 09:00,Closed,,Ann,unix",
        "1,2026-03-10 09:00,2026-03-10 13:00,Resolved,,Ann,unix",
        "2,2026-04-05 20:00,2026-04-05 21:00,Waiting,2026-04-08 09:00,Bo,unix",
        "2,2026-04-05 20:00,2026-04-08 09:00,Resolved,2026-04-08 09:00,Bo,network",
        "3,2026-04-05 21:00,2026-04-05 21:10,Resolved,,Bo,unix",
        "3,2026-04-05 21:00,2026-04-05 21:20,Active,,Bo,unix",
        "4,2026-04-05 22:00,2026-04-09 09:00,Closed,2026-04-05 22:30,Cy,unix",
        "5,2025-01-06 09:00,2026-03-11 09:00,Resolved,2026-03-11 09:00,Ann,network",
    )
    log = read(tmp_path, text, STATES, DESK)
    assert minutes_to(log.requests, "resolved_at") == [240, None, None, 30]
    assert log.requests.hold_minutes.tolist() == [120, 180, 0, 0]
    assert log.requests.agent.tolist() == [0, -1, -1, 1]
    assert log.completions[["agent", "system"]].to_numpy().tolist() == [
        [0, "unix"],
        [0, "network"],
        [1, "unix"],
    ]


@pytest.mark.parametrize("hand_offs", ["false", "true"])
def test_nothing_from_the_as_of_date_on_changes_what_is_read(tmp_path, hand_offs):
    def log_with(future):
        past, rows = random.Random(1), []
        for request in steady(2, 100, days_to_close=3):
            is_late = request.closed >= MIDNIGHT
            closed = request.closed + timedelta(hours=future.randrange(99)) * is_late
            who = (future if is_late else past).choice(["Ann", "Bo", "Cy"])
            for step, state in enumerate(["New", "Waiting", "Active", "Resolved"]):
                at = request.opened + (request.closed - request.opened) * step / 3
                draw = future if at >= MIDNIGHT else past
                state = draw.choice([state, "Waiting"]) if step < 3 else state
                rows.append(
                    [request.number, request.opened, at, state, closed, who, draw.choice(["unix", "db"])]
                )
        text = table("id,opened_at,at,state,ended,who,system", rows)
        return read(tmp_path, text, f"{STATES}hand_offs = {hand_offs}", DESK)

    one, other = log_with(random.Random(2)), log_with(random.Random(3))
    assert one.requests.resolved_at.isna().sum() > 5
    pd.testing.assert_frame_equal(one.requests, other.requests)
    pd.testing.assert_frame_equal(one.completions, other.completions)


def test_no_name_of_a_person_survives(tmp_path):
    rows = ["2026-03-10 09:00,Müller,2026-03-10 09:07,AGENT,Müller"] * 3
    rows += ["2026-03-10 09:10,,,Müller", "Müller,,,AGENT,Müller"]
    log = read(tmp_path, calls(*rows).encode("cp1252"), CALLS + "max_rejected = 1", DESK)
    assert len(log.intake.warnings) == 4
    assert b"ller" not in pickle.dumps(log)


def test_an_older_export_without_outcomes_is_not_taken_for_a_backlog(tmp_path):
    files = {"a.csv": "id,opened_at\n1,2026-03-10 09:00", "b.csv": "id,opened_at,ended\n2,2026-03-17 09:00,"}
    requests = read(tmp_path, files, 'columns = { resolved_at = "ended" }', DESK).requests
    assert requests.outcome_known.tolist() == [False, True]


def test_the_opening_times_settle_the_order_of_day_and_month(tmp_path):
    text = "opened_at,ended\n03/31/2026 09:00,04/01/2026 09:00\n04/01/2026 09:00,04/02/2026 10:00"
    requests = read(tmp_path, text, 'columns = { resolved_at = "ended" }', DESK).requests
    assert minutes_to(requests, "resolved_at") == [1440, 1500]


def test_resolutions_without_a_time_of_day_are_refused(tmp_path):
    text = table("opened_at,ended", [[r.opened, r.closed.date()] for r in steady(1, 20)])
    with pytest.raises(InputError, match='column "ended": most of its dates have no time of day'):
        read(tmp_path, text, 'columns = { resolved_at = "ended" }', DESK)


def test_unmapped_outcomes_are_only_named_as_candidates(tmp_path):
    header = "opened_at,Solved at,Due date,Resolution,Assignee,Agent group,Queue time"
    rows = [
        [r.opened, r.closed, r.closed, "Fixed", f"P{r.number % 3}", r.number % 2, 12] for r in steady(1, 20)
    ]
    log = read(tmp_path, table(header, rows), system=DESK)
    assert log.outcome_candidates == {
        "resolved_at": ("Solved at",),
        "wait": ("Queue time",),
        "agent": ("Assignee",),
    }
    assert not log.outcome_fields
    assert not log.requests.outcome_known.any()


@pytest.mark.parametrize(
    ("logs", "message"),
    [
        ('columns.state = "state"', "logs.columns.state: a state needs the time of its update"),
        ('columns = { agent = "who", customer = "Who" }', "also that of customer, whose labels are shown"),
        ('values.outcome = { HANG = "abandonned" }', 'did you mean "abandoned"'),
        ('hand_offs = true\ncolumns.count = "n"', "totals of intervals show no hand-offs"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(tmp_path, logs, message):
    with pytest.raises(InputError, match=message):
        parse_config(config_text(logs), tmp_path / "sasoc.toml")


@pytest.mark.slow
def test_the_banks_outcomes_are_those_that_are_published():
    config = load_config(real_log("technion_bank") / "calibrated.toml")
    requests = read_requests(config, datetime(1999, 5, 1).date()).requests
    assert len(requests) == 125_725
    assert requests.abandoned.mean() == pytest.approx(0.166, abs=0.001)
    in_a_minute = requests.started_at - requests.opened_at <= pd.Timedelta(seconds=60)
    assert in_a_minute.mean() == pytest.approx(0.579, abs=0.001)
    assert 177 <= (~requests.outcome_known).sum() < 200


def test_a_column_that_is_never_filled_does_not_make_every_request_open(tmp_path):
    text = table("opened_at,effort_minutes,ended", [[r.opened, 5, ""] for r in steady(1, 80)])
    log = read(tmp_path, text, 'columns.resolved_at = "ended"', DESK)
    assert (log.outcome_fields, set(log.requests.effort_minutes)) == (set(), {5})
    assert log.intake.warnings[-1].startswith("The column of resolved_at is empty")


def test_a_call_that_was_given_up_at_an_unknown_time_is_still_known_to_be_lost(tmp_path):
    text = calls("2026-03-10 09:00,,,HANG,", "2026-03-10 09:10,2026-03-10 09:11,2026-03-10 09:15,AGENT,Ann")
    requests = read(tmp_path, text, CALLS, DESK).requests
    assert (requests.abandoned.tolist(), requests.outcome_known.tolist()) == ([True, False], [True, True])
