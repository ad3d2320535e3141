import re
from datetime import timedelta
from pathlib import Path
from statistics import mean

import pytest

from known_exports import LIVE, TICKETS, TOTALS, calls, clock, table
from sasoc_flows.errors import InputError
from sasoc_flows.formats.catalogue import known_formats
from ticket_exports import draft, read

EXPORTS = LIVE | TOTALS | TICKETS
CALLS = calls()


def desk(within, measure):
    return f"""
[logs.values.system]
"*" = "help"
[systems.help]
shifts = [{{ name = "day", days = "Mon-Fri", start = "08:00", end = "18:00" }}]
slas = [{{ target = 0.8, within = "{within}", measure = "{measure}" }}]
"""


PHONES = desk("20s", "response")


def test_every_format_has_an_export_here_and_a_row_in_the_manual():
    page = (Path(__file__).parents[3] / "docs/reference/formats.md").read_text()
    assert set(EXPORTS) == set(known_formats()) <= set(re.findall(r"`([\w-]+)`", page))


@pytest.mark.parametrize("name", EXPORTS)
def test_one_desk_reads_the_same_in_every_format(tmp_path, name):
    # Totals give the abandoned calls a mean effort too, so they need more calls to agree by chance.
    some = calls(4000 if name in TOTALS else 300, seed=list(EXPORTS).index(name))
    system = desk("5m", "resolution") if name in TICKETS else PHONES
    log = read(tmp_path, EXPORTS[name](some), f'format = "{name}"\ntimezone = "UTC"', system)
    figures = log.intake.reading.systems["help"]
    assert (figures.requests, figures.weekly_requests) == (len(some), pytest.approx(len(some) / 4, rel=0.02))
    effort = mean(c.work for c in some if c.work) / 60
    assert figures.effort_minutes == (None if name == "osticket" else pytest.approx(effort, rel=0.02))
    if name in LIVE:
        assert figures.on_time == pytest.approx(mean(c.work > 0 and c.wait <= 20 for c in some), rel=0.02)
        assert figures.abandoned == pytest.approx(mean(c.work == 0 for c in some))
    if name in TICKETS:
        assert figures.on_time == pytest.approx(mean(c.wait + c.work <= 300 for c in some), rel=0.02)
    assert not log.intake.warnings


@pytest.mark.parametrize("name", EXPORTS)
def test_init_names_the_format_and_nobody(tmp_path, name):
    drafted = draft(tmp_path, EXPORTS[name](CALLS), timezone="UTC")
    (system,) = drafted.config.systems.values()
    assert (drafted.config.logs.format, len(drafted.log.requests)) == (name, len(CALLS))
    assert system.slas[0].measure == ("resolution" if name in TICKETS else "response")
    assert "Secret" not in f"{drafted.config.text} {drafted.log.intake}"
    assert not drafted.log.intake.doubts


def test_the_users_keys_win_and_a_query_follows_the_formats_own(tmp_path):
    logs = (
        'format = "vicidial"\nsql = "FROM export WHERE closecallid < 1100"\ncolumns.effort = "queue_seconds"'
    )
    requests = read(tmp_path, EXPORTS["vicidial"](CALLS), logs, PHONES).requests
    assert requests.effort_minutes.sum() == pytest.approx(sum(c.wait for c in CALLS[:100]) / 60)


def test_a_later_call_log_joins_legs_by_their_id_and_counts_a_queue_as_waiting(tmp_path):
    rows = []
    for c in CALLS:
        rows += [
            [
                c.queued + timedelta(seconds=c.wait),
                c.uid,
                c.agent,
                "Inbound",
                "Answered",
                clock(0),
                clock(c.work),
            ]
        ]
        rows += [[c.queued, c.uid, "Queue", "Inbound Queue", "Waiting", clock(0), clock(c.wait)]]
        rows += [[c.queued, c.number, 555, "Outbound", "Answered", clock(0), clock(9)]]
    export = table("Call Time,Call ID,To,Direction,Status,Ringing,Talking", rows)
    requests = read(tmp_path, export, 'format = "3cx-report"', PHONES).requests
    assert (requests.started_at - requests.opened_at).dt.total_seconds().sum() == sum(
        c.wait for c in CALLS if c.work
    )
    assert len(requests) == len(CALLS)


def test_a_format_of_ones_own_needs_no_python(tmp_path):
    (tmp_path / "own.toml").write_text(
        'title = "Our switchboard"\nwork = "calls"\n[logs]\nheader = ["a", "b"]\neffort_unit = "seconds"\n'
        'columns = { opened_at = "a", effort = "b", answered = "b" }'
    )
    drafted = draft(tmp_path, table("", [[c.queued, c.work] for c in CALLS]), format="own.toml")
    assert drafted.log.requests.abandoned.sum() == sum(not c.work for c in CALLS)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("asterisk", "", 'logs.format: there is no format "asterisk"; did you mean "asterisk-cdr"'),
        ("gone.toml", "", "gone.toml: No such file"),
        ("own.toml", "title = ", "own.toml: Invalid value"),
        ("own.toml", 'like = "jira"\n[logs]\nefort_unit = "hours"', "own.toml: logs.efort_unit: unknown key"),
    ],
)
def test_a_wrong_format_is_explained(tmp_path, name, text, message):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path, "opened_at\n", f'format = "{name}"', PHONES)


@pytest.mark.parametrize("mark", [".", " "])
@pytest.mark.parametrize("name", ["vicidial", "glpi"])
def test_thousands_of_seconds_may_be_marked(tmp_path, name, mark):
    long = [c._replace(work=c.work * 9) for c in CALLS[:40]]
    export = re.sub(r"(?<=,)(\d\d?)(\d{3})(?=,)", rf"\1{mark}\2", EXPORTS[name](long))
    requests = read(tmp_path, export, f'format = "{name}"', PHONES).requests
    assert requests.effort_minutes.sum() == pytest.approx(sum(c.work for c in long) / 60)
