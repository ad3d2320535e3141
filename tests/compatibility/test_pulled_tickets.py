"""The tickets that release 0.1.1 pulled still open whole, and later pulls build on them.

That release wrote `0.1.1/pulled/sources/`, which never changes. It pulled the tickets of `tickets.json` from
each vendor's test server, and from `desk.db`.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import httpx
import pytest

from pulling import assert_equal, rows
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.sources import pull_source
from vendor_servers import SECRET, Freshdesk, JiraCloud, ServiceNow, Ticket, Zendesk

PULLED = Path(__file__).parent / "0.1.1" / "pulled"
TICKETS = [Ticket(*fields) for fields in json.loads((PULLED / "tickets.json").read_text())]


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("DESK_SECRET", SECRET)
    return load_config(shutil.copytree(PULLED, tmp_path / "pulled") / "sasoc.toml")


def answer_at(url, server, monkeypatch):
    """The folder belongs to the port that its server had then. Every request goes to today's instead."""
    port = httpx.URL(server.url).port
    send = httpx.HTTPTransport.handle_request

    def rerouted(transport, request):
        address = request.url.copy_with(port=port)
        moved = httpx.Request(request.method, address, headers=request.headers, content=request.read())
        return send(transport, moved)

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", rerouted)
    server.url = url


def test_every_ticket_is_read_without_a_new_pull(config):
    log = read_requests(config, config.as_of)
    opened = sorted(time.timestamp() for time in log.requests.opened_at)
    assert opened == sorted(ticket.opened for ticket in TICKETS for _ in config.sources)
    assert not [warning for warning in log.intake.warnings if "sasoc pull" in warning]


@pytest.mark.parametrize("vendor", [ServiceNow, JiraCloud, Zendesk, Freshdesk])
def test_a_vendors_next_pull_builds_on_what_is_there(config, vendor, monkeypatch):
    path = config.pulled_path(vendor.kind)
    agents = set(rows(path, "id, agent"))
    with vendor(TICKETS) as server:
        answer_at(config.sources[vendor.kind].url, server, monkeypatch)
        assert_equal(path, server)
        latest = max(ticket.updated for ticket in TICKETS)
        server.put(Ticket(31, latest, latest, 0, 0, 0, 0))
        server.put(replace(TICKETS[0], team=1 - TICKETS[0].team, updated=latest))
        pulled = pull_source(config, vendor.kind)
        assert_equal(path, server)
        assert agents < set(rows(path, "id, agent"))
        if vendor is not Freshdesk:  # whose history is fetched again after 120 days without a pull
            assert pulled.fetched < len(TICKETS) / 2

        assert_equal(pull_source(config, vendor.kind, full=True).path, server)


def test_its_sla_pauses_are_read_again_as_it_did_not_keep_their_ends(config, monkeypatch):
    with ServiceNow(replace(ticket, hold=min(ticket.hold, 1)) for ticket in TICKETS) as server:
        answer_at(config.sources["servicenow"].url, server, monkeypatch)
        assert_equal(pull_source(config, "servicenow").path, server)


def test_a_querys_next_pull_keeps_its_people(config):
    before = set(rows(config.pulled_path("sql"), "number, owner"))
    with closing(sqlite3.connect(config.path.with_name("desk.db"))) as connection, connection:
        connection.execute("INSERT INTO tickets VALUES (31, '2026-06-28T12:00:00Z', 'Unix', 'Low', 'user0')")
    after = set(rows(pull_source(config, "sql").path, "number, owner"))
    assert before < after
    assert len(after) == len(TICKETS) + 1
