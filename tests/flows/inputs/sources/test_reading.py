"""Pulled tickets go through the same ingest as exports, and combine with them."""

from datetime import UTC, date, datetime

import pytest

from pulling import NOW, configure, history
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.sources import pull_source
from vendor_servers import DAY, PRIORITIES, TEAMS, Freshdesk, Zendesk, make_tickets

TODAY = date.today()
EXPORT = """
[logs]
paths = "export.csv"
date_format = "%d.%m.%Y %H:%M:%S"
effort_unit = "hours"
effort_rows = "sum"
exclude = { Kind = "spam" }
columns = { id = "Ticket", opened_at = "Created", system = "Group", effort = "Spent" }
"""


def pulled_log(folder, text):
    config = configure(folder, text)
    for name in config.sources:
        pull_source(config, name)
    return read_requests(config, TODAY)


def arrivals(log):
    requests = log.requests.fillna({"effort_minutes": 0})
    return sorted(
        (each.opened_at.timestamp(), each.system, each.priority, round(each.effort_minutes))
        for each in requests.itertuples()
    )


def expected(tickets):
    return sorted(
        (each.opened, TEAMS[each.team], PRIORITIES[each.priority], sum(each.work)) for each in tickets
    )


def test_a_source_alone_brings_efforts_and_outcomes(server, tmp_path):
    log = pulled_log(tmp_path, server.source())

    assert arrivals(log) == expected(server.tickets.values())
    assert log.intake.warnings == ()
    assert log.outcome_fields >= {"started_at", "resolved_at", "agent"}
    resolved = sorted(each.timestamp() for each in log.requests.resolved_at.dropna())
    assert resolved == sorted(each.resolved for each in server.tickets.values() if each.resolved)
    if server.kind != "freshdesk":
        assert log.requests.hold_minutes.sum() == sum(each.hold for each in server.tickets.values())


def test_a_ticket_in_an_older_export_too_counts_once_as_it_was_pulled(tmp_path):
    old = make_tickets(50, NOW - 70 * DAY, NOW - 50 * DAY)
    with Zendesk(history(60, first=100)) as server:
        overlap = [each for each in server.tickets.values() if each.work][:20]
        lines = [
            f"{each.number},{datetime.fromtimestamp(each.opened, UTC):%d.%m.%Y %H:%M:%S},{TEAMS[each.team]},"
            f"{PRIORITIES[each.priority]},{minutes / 60},ticket"
            for each in [*old, *overlap]
            for minutes in each.work or [0]
        ]
        (tmp_path / "export.csv").write_text("\n".join(["Ticket,Created,Group,priority,Spent,Kind", *lines]))
        server.change(overlap[0].number, team=1 - overlap[0].team)
        log = pulled_log(tmp_path, EXPORT + server.source())

    assert arrivals(log) == expected([*old, *server.tickets.values()])


def test_two_desks_may_use_the_same_numbers(tmp_path):
    with Zendesk(history(40)) as one, Freshdesk(history(40, seed=1)) as other:
        log = pulled_log(tmp_path, one.source("one") + other.source("other"))
    assert arrivals(log) == expected([*one.tickets.values(), *other.tickets.values()])


def test_reading_never_fetches_and_a_column_can_be_turned_off(tmp_path):
    with Zendesk(history(20)) as server:
        config = configure(tmp_path, "logs.columns.started_at = false\n" + server.source())
        with pytest.raises(InputError, match=r'Source "desk" has not been pulled .* Run `sasoc pull`'):
            read_requests(config, TODAY)
        assert server.requests == []
        pull_source(config, "desk")

    assert "started_at" not in read_requests(config, TODAY).outcome_fields
    moved = configure(tmp_path, server.source(extra='fields.system = "Tier"'))
    assert "last pulled under other settings" in read_requests(moved, TODAY).intake.warnings[0]
