import json
import re
from datetime import timedelta
from pathlib import Path
from statistics import mean

import pytest

from known_exports import LIVE, TICKETS, TOTALS, calls, clock, epoch, table
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.formats.catalogue import known_formats
from ticket_exports import draft, read

EXPORTS = LIVE | TOTALS | TICKETS
CALLS = calls()
WITHOUT_EFFORT = ("osticket", "freshservice")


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
    page = (Path(__file__).parents[4] / "docs/reference/formats.md").read_text()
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
    assert figures.effort_minutes == (None if name in WITHOUT_EFFORT else pytest.approx(effort, rel=0.02))
    if name in LIVE:
        on_time = mean(c.work > 0 and c.wait <= 20 for c in some)
        assert figures.on_time == (None if name == "ringcentral" else pytest.approx(on_time, rel=0.02))
        assert figures.abandoned == pytest.approx(mean(c.work == 0 for c in some))
    if name in TICKETS:
        assert figures.on_time == pytest.approx(mean(c.wait + c.work <= 300 for c in some), rel=0.02)
    assert not log.intake.warnings


@pytest.mark.slow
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
    assert requests.effort_minutes.sum() == pytest.approx(sum(c.wait for c in CALLS[:100] if c.work) / 60)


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


def figures_of(folder, text, logs):
    log = read(folder, text, logs, PHONES)
    assert not log.intake.doubts
    return log.intake.reading.systems["help"]


def test_a_caller_waits_from_the_first_round_of_ringing_and_gmt_is_told_by_the_uniqueid(tmp_path):
    rows = []
    for c in CALLS:
        first = c.wait // 2
        ends = ["from-trunk", f"PJSIP/trunk-{c.number:08x}", f"PJSIP/{c.agent}-1", "Queue", "help"]
        rows += [[c.queued, *ends, first, 0, "CANCEL", c.uid]]
        last = [c.wait - first + c.work, c.work, "ANSWERED" if c.work else "NO ANSWER", c.uid]
        rows += [[c.queued + timedelta(seconds=first), *ends, *last]]
    header = "calldate,dcontext,channel,dstchannel,lastapp,lastdata,duration,billsec,disposition,uniqueid"
    requests = read(tmp_path, table(header, rows), 'format = "asterisk-cdr"', PHONES).requests
    assert [at.timestamp() for at in requests.opened_at] == [epoch(c.queued) for c in CALLS]
    waits = (requests.started_at - requests.opened_at).dt.total_seconds().dropna()
    assert waits.tolist() == [c.wait for c in CALLS if c.work]


def test_a_withdrawn_call_was_not_answered(tmp_path):
    text = EXPORTS["asterisk-queue-log"](CALLS).replace("ABANDON", "WITHDRAW")
    figures = figures_of(tmp_path, text, 'format = "asterisk-queue-log"')
    assert figures.abandoned == pytest.approx(mean(not c.work for c in CALLS))


def test_a_queue_that_picks_up_is_no_answer(tmp_path):
    rows = [
        [
            f"Call {c.number}",
            "",
            "",
            c.queued,
            c.queued,
            c.ended,
            "src_ended",
            555,
            "Ext.800",
            *"....",
            c.agent,
        ]
        for c in CALLS
    ]
    drafted = draft(tmp_path, table("", rows))
    (figures,) = drafted.log.intake.reading.systems.values()
    assert (figures.abandoned, figures.on_time) == (pytest.approx(mean(not c.work for c in CALLS)), None)


def test_a_callback_is_the_call_that_asked_for_it(tmp_path):
    records = []
    for record in map(json.loads, EXPORTS["amazon-connect"](CALLS).splitlines()):
        if record["Agent"] and len(records) % 3 == 0:
            asked = record | {"ContactId": f"first-{record['ContactId']}", "Agent": None}
            queue = {"Name": "help", "EnqueueTimestamp": record["Agent"]["ConnectedToAgentTimestamp"]}
            record |= {
                "InitiationMethod": "CALLBACK",
                "PreviousContactId": asked["ContactId"],
                "Queue": queue,
            }
            records.append(asked)
        records.append(record | {"Attributes": {"Brand": "Acme"}})
    logs = 'format = "amazon-connect"\ncolumns.customer = "Attributes.Brand"'
    requests = read(tmp_path, "\n".join(map(json.dumps, records)), logs, PHONES).requests
    assert [at.timestamp() for at in requests.opened_at] == [epoch(c.queued) for c in CALLS]
    assert (requests.abandoned.sum(), set(requests.customer)) == (sum(not c.work for c in CALLS), {"Acme"})


def test_a_call_that_flowed_out_of_its_queue_was_not_answered(tmp_path):
    figures = figures_of(tmp_path, EXPORTS["genesys"](CALLS).replace("YES", "NO"), 'format = "genesys"')
    assert figures.abandoned == pytest.approx(mean(not c.work for c in CALLS))


def test_a_total_without_its_unit_is_still_a_total(tmp_path):
    some = calls(4000)
    text = EXPORTS["genesys-history"](some).replace(" (Seconds)", "")
    figures = figures_of(tmp_path, text, 'format = "genesys-history"')
    assert figures.effort_minutes == pytest.approx(mean(c.work for c in some if c.work) / 60, rel=0.02)


def test_freshservice_counts_its_priorities_up(tmp_path):
    records = json.loads(EXPORTS["freshservice"](CALLS))["tickets"]
    text = json.dumps([each | {"priority": (1, 2, 2, 2, 3, 4)[each["id"] % 6]} for each in records])
    assert draft(tmp_path, text).config.systems["desk"].priorities == tuple("4321")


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
