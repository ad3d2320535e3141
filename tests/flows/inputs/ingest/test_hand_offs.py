import pandas as pd
import pytest

from desk_logs import DESK
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.ingest import read_requests
from ticket_exports import read, real_log

TEAMS = DESK + DESK.replace("unix", "db")
UPDATES = 'columns = { updated_at = "at", resolved_at = "ended", agent = "who" }\n'


def journey(*steps):
    """One ticket, opened at 9:00 and resolved at 15:00. Each step is an hour, a team and an effort."""
    rows = [
        f"1,2026-03-10 09:00,2026-03-10 {hour}:00,{team},{effort},2026-03-10 15:00,Ann"
        for hour, team, effort in steps
    ]
    return "\n".join(["id,opened_at,at,system,effort_minutes,ended,who", *rows])


def test_each_team_has_its_visits_from_when_they_reached_it(tmp_path):
    text = journey(
        (10, "?", ""), (11, "unix", ""), (12, "db", ""), (13, "", ""), (14, "unix", ""), (15, "Unix", "")
    )
    log = read(tmp_path, text, UPDATES + "hand_offs = true", TEAMS)
    visits = log.requests
    assert visits.system.tolist() == ["unix", "db", "unix"]
    assert (visits.opened_at.dt.hour.tolist(), visits.resolved_at.dt.hour.tolist()) == (
        [9, 12, 14],
        [12, 14, 15],
    )
    assert (visits.handed_on.tolist(), visits.agent.tolist()) == ([True, True, False], [-1, -1, 0])
    assert log.completions.opened_at.dt.hour.tolist() == [14]
    assert (log.intake.rows["used"], log.intake.rows["repeated"]) == (3, 3)
    assert 'With hand-offs, "unix" had 2 visits by 1 request.' in log.intake.remarks


@pytest.mark.parametrize(
    ("steps", "effort_rows", "efforts"),
    [
        ([(10, "unix", 10), (12, "db", 40)], "latest", [10, 30]),
        ([(10, "unix", 0), (12, "db", 10), (15, "db", 40)], "latest", [10, 30]),
        ([(10, "unix", 40), (12, "db", 40), (15, "db", 40)], "latest", [20, 20]),
        ([(10, "unix", ""), (12, "db", ""), (15, "db", 40)], "latest", [0, 40]),
        ([(10, "unix", 10), (12, "db", 5), (15, "db", 25)], "sum", [10, 30]),
    ],
    ids=["growing", "logged as it leaves", "the total on every row", "only at the end", "entries"],
)
def test_effort_is_divided_among_the_visits_and_never_counted_twice(tmp_path, steps, effort_rows, efforts):
    logs = f'{UPDATES}hand_offs = true\neffort_rows = "{effort_rows}"'
    assert read(tmp_path, journey(*steps), logs, TEAMS).requests.effort_minutes.fillna(0).tolist() == efforts


STATES = 'values.state = { Solved = "resolved", Closed = "resolved" }\n'
BY_STATE = UPDATES.replace('resolved_at = "ended"', 'state = "state"') + STATES


def escalated(*later):
    """A ticket that unix hands to db. Each later step is an hour, a team, an effort and a state."""
    steps = [(9, "unix", 0, "New"), (10, "db", 10, "Open"), *later]
    rows = [
        f"1,2026-03-10 09:00,2026-03-10 {hour}:00,{team},{effort},{state},2026-03-10 12:00,Agent {team}"
        for hour, team, effort, state in steps
    ]
    other = "2,2026-03-11 09:00,2026-03-11 10:00,db,5,Solved,2026-03-11 10:00,Agent db"
    return "\n".join(["id,opened_at,at,system,effort_minutes,state,ended,who", *rows, other])


@pytest.mark.parametrize("columns", [UPDATES, BY_STATE], ids=["by time", "by state"])
@pytest.mark.parametrize(
    "later",
    [
        [(12, "db", 40, "Solved"), (15, "unix", 40, "Closed")],
        [(12, "db", 40, "Solved"), (15, "unix", "", "Solved"), (16, "archive", 40, "Closed")],
        [(11, "db", 40, "Open"), (12, "unix", 40, "Solved"), (15, "unix", 40, "Closed")],
    ],
    ids=["back", "onward", "back as it is resolved"],
)
def test_a_ticket_that_moves_only_to_be_closed_is_no_work(tmp_path, columns, later):
    visits = read(tmp_path, escalated(*later), columns + "hand_offs = true", TEAMS).requests
    assert visits.system.tolist() == ["unix", "db", "db"]
    assert visits.effort_minutes.tolist() == [10, 30, 5]
    assert visits.resolved_at.dt.hour.tolist() == [10, 12, 10]
    assert visits.agent.tolist() == [-1, 0, 0]

    assert read(tmp_path, escalated(*later), columns, TEAMS).requests.system.tolist() == ["db", "db"]


@pytest.mark.parametrize(
    ("later", "returned_at"),
    [
        ([(12, "db", 40, "Solved"), (13, "unix", 40, "Closed"), (14, "unix", 40, "Open")], 14),
        ([(11, "db", 40, "Open"), (12, "unix", 55, "Solved")], 12),
    ],
    ids=["reopened", "worked on"],
)
def test_a_return_with_work_in_it_is_a_visit(tmp_path, later, returned_at):
    visits = read(tmp_path, escalated(*later), BY_STATE + "hand_offs = true", TEAMS).requests
    assert visits.opened_at[visits.system == "unix"].dt.hour.tolist() == [9, returned_at]


def test_without_efforts_only_an_earlier_resolution_shows_that_a_return_is_no_work(tmp_path):
    logs = UPDATES.replace("{", "{ effort = false,") + "hand_offs = true"
    for hour, visits in [(12, 2), (15, 1)]:
        log = read(tmp_path, escalated((hour, "unix", "", "Closed")), logs, TEAMS)
        assert (log.requests.system == "unix").sum() == visits


def test_the_legs_of_a_call_need_no_time_of_update(tmp_path):
    text = "id,opened_at,system,effort_minutes\n1,2026-03-10 09:00,unix,2\n1,2026-03-10 09:03,db,6"
    visits = read(tmp_path, text, 'hand_offs = true\neffort_rows = "sum"', TEAMS).requests
    assert (visits.opened_at.dt.minute.tolist(), visits.effort_minutes.tolist()) == ([0, 3], [2, 6])


def test_without_hand_offs_the_missed_requests_are_counted(tmp_path):
    log = read(tmp_path, journey((10, "unix", 5), (12, "db", 9)), UPDATES, TEAMS)
    assert 'misses 1 of the 1 request that "unix" had' in log.intake.warnings[0]
    assert log.requests.system.tolist() == ["db"]


def test_hand_offs_without_their_times_are_refused(tmp_path):
    with pytest.raises(InputError, match="name the time of each update as updated_at"):
        read(tmp_path, journey((10, "unix", 5), (12, "db", 9)), "hand_offs = true", TEAMS)


@pytest.mark.slow
def test_a_real_first_line_has_every_ticket_that_reached_it_before_the_date():
    path = real_log("uci_servicenow") / "calibrated.toml"
    config = parse_config(path.read_text().replace("[logs]", "[logs]\nhand_offs = true"), path)
    columns = ["number", "opened_at", "sys_updated_at", "assignment_group", "incident_state"]
    rows = pd.read_csv(config.logs.paths[0], usecols=columns)
    opened, updated = (pd.to_datetime(rows[name], dayfirst=True) for name in ("opened_at", "sys_updated_at"))
    theirs = (rows.assignment_group == "Group 70") & (opened < "2016-05-09")
    assert rows.number[theirs].nunique() == 11_705
    is_over = rows.incident_state.isin(["Resolved", "Closed"])
    theirs &= ~(is_over & is_over.groupby(rows.number).shift(fill_value=False))  # theirs only to be closed
    in_time = rows.number[theirs & ((updated < "2016-05-09") | ~rows.number.duplicated())].nunique()
    remarks = read_requests(config, config.as_of).intake.remarks
    assert [each for each in remarks if '"Group 70"' in each and f"by {in_time:,} requests" in each]
