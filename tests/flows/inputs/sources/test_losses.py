"""A ticket that was pulled goes only when its vendor says so, and many go only when the user does."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from pulling import NOW, assert_equal, configure, history, pull, rows
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.sources.archiving import faded_until
from sasoc_flows.inputs.sources.results import SourceError
from vendor_servers import DAY, Freshdesk, JiraCloud, JiraDataCenter, ServiceNow, Zendesk, make_tickets

BOTH_TEAMS = {
    ServiceNow: 'query = "assignment_group.name=Unix^NQassignment_group.name=Workplace"',
    JiraCloud: """query = 'project = "Unix" OR project = "Workplace"'""",
}
UNIX = {ServiceNow: 'query = "assignment_group.name=Unix"', JiraCloud: """query = 'project = "Unix"'"""}


def doubts(folder, server, extra=""):
    return read_requests(configure(folder, server.source(extra=extra)), date.today()).intake.doubts


def test_a_ticket_that_is_merely_missing_stays_until_the_user_drops_it(server, tmp_path):
    pull(tmp_path, server)
    missing = server.tickets.pop(8)
    server.put()
    pulled = pull(tmp_path, server, full=True)
    assert "no longer lists 1 ticket" in pulled.warnings[0]
    assert (server.id_of(missing),) in rows(pull(tmp_path, server, drop_missing=True).path, "id")

    assert_equal(pull(tmp_path, server, full=True, drop_missing=True).path, server)


def test_many_recent_tickets_that_go_missing_are_kept_and_need_attention(server, tmp_path):
    pull(tmp_path, server)
    server.tickets = {number: each for number, each in server.tickets.items() if each.team}
    server.put()
    pull(tmp_path, server, full=True)
    assert pull(tmp_path, server).rows == 120
    assert "Many are recent" in doubts(tmp_path, server)[0]


@pytest.mark.slow
@pytest.mark.parametrize("vendor", [ServiceNow, JiraCloud, JiraDataCenter])
def test_archiving_loses_nothing_that_was_pulled_and_a_first_pull_tells_of_it(tmp_path, vendor):
    line = NOW - 70 * DAY
    with vendor(history(400, weeks=30)) as server:
        pull(tmp_path, server)
        server.archive(line)
        for options in ({}, {"full": True}, {"full": True, "drop_missing": True}):
            assert_equal(pull(tmp_path, server, **options).path, server)  # with their efforts and holds
        assert doubts(tmp_path, server) == ()

        (tmp_path / "new").mkdir()
        pulled = pull(tmp_path / "new", server)

    [(first,)] = rows(pulled.path, "min(epoch(opened_at))")
    assert abs(first - line) < 4 * DAY
    assert_equal(pulled.path, server, lambda each: each.opened >= first)
    assert "older tickets are archived" in pulled.warnings[0]


def test_servicenows_archive_table_tells_where_no_straggler_does(tmp_path):
    with ServiceNow(each for each in history(weeks=30) if each.resolved) as server:
        server.archive(NOW - 70 * DAY)
        pulled = pull(tmp_path, server)
        assert_equal(pulled.path, server, lambda each: not each.archived)
    assert "older tickets are archived" in pulled.warnings[0]


@pytest.mark.parametrize("seed", range(20))
def test_archiving_is_told_from_a_desk_that_has_grown(seed):
    random = np.random.default_rng(seed)
    step = random.uniform(200, 600)
    opened = np.sort(random.uniform(0, 770, 10_000))
    resolved = opened + random.lognormal(-0.5, 1.3, len(opened))
    resolved[(random.random(len(opened)) < 0.02) | (resolved > 770)] = np.nan
    tickets = pd.DataFrame({"opened_at": opened, "resolved_at": resolved})

    grown = tickets[(opened > step) | (random.random(len(opened)) < 0.1)]
    assert faded_until(tickets) == faded_until(grown) == -math.inf
    assert abs(faded_until(tickets[~(resolved < step)]) - step) < 7


@pytest.mark.parametrize("vendor", [ServiceNow, Zendesk, Freshdesk])
def test_many_deletions_change_nothing_until_the_user_agrees(sasoc, tmp_path, vendor):
    with vendor(history()) as server:
        path = pull(tmp_path, server).path
        before = path.read_bytes()
        for number in range(1, 41):
            server.change(number, deleted=True)
        for full in (False, False, True):
            with pytest.raises(SourceError, match=r"would lose 40 of its 120 tickets.* --drop-missing"):
                pull(tmp_path, server, full=full)
        assert path.read_bytes() == before

        assert sasoc("pull", tmp_path / "sasoc.toml", "--drop-missing").status == 0
        assert_equal(path, server)


def test_jira_is_asked_whether_the_query_still_means_anything(tmp_path):
    with JiraCloud(history(30)) as server:
        pull(tmp_path, server, BOTH_TEAMS[JiraCloud])
        server.rename(0, "Linux")
        with pytest.raises(InputError, match="The value 'Unix' does not exist"):
            pull(tmp_path, server, BOTH_TEAMS[JiraCloud])


@pytest.mark.parametrize("changed", [3, 50])
@pytest.mark.parametrize("vendor", [ServiceNow, JiraCloud])
def test_a_query_that_has_gone_stale_loses_no_ticket_old_or_new(tmp_path, vendor, changed):
    query = BOTH_TEAMS[vendor]
    with vendor(history()) as server:
        server.forbidden = ("/jql/parse",)
        path = pull(tmp_path, server, query).path
        server.rename(0, "Linux")
        for each in [each for each in server.tickets.values() if each.team == 0][:changed]:
            server.change(each.number, updated=NOW - 2 * DAY)
        server.put(*make_tickets(10, NOW - 3 * DAY, NOW, first=1000))
        if changed == 3:
            assert any(
                "nor any other of the same team" in each for each in pull(tmp_path, server, query).warnings
            )
        else:
            with pytest.raises(SourceError, match=r"would lose .* no longer pass the query"):
                pull(tmp_path, server, query)
        assert {(server.id_of(server.tickets[n]),) for n in range(1, 121)} <= set(rows(path, "id"))

        server.rename(0, "Unix")
        assert_equal(pull(tmp_path, server, query).path, server)


@pytest.mark.parametrize("vendor", [ServiceNow, JiraCloud])
def test_a_narrower_query_drops_many_only_when_the_user_agrees(tmp_path, vendor):
    with vendor(history()) as server:
        pull(tmp_path, server)
        with pytest.raises(SourceError, match="would lose"):
            pull(tmp_path, server, UNIX[vendor])
        assert_equal(pull(tmp_path, server).path, server)

        pulled = pull(tmp_path, server, UNIX[vendor], drop_missing=True)
        assert_equal(pulled.path, server, lambda each: each.team == 0)


def test_a_full_pull_that_may_not_read_the_time_entries_keeps_them(tmp_path):
    with ServiceNow(history(30)) as server:
        pull(tmp_path, server)
        server.forbidden = ("task_time_worked", "task_sla")
        assert_equal(pull(tmp_path, server, full=True).path, server)

        server.forbidden = ()
        server.put(*(replace(each, work=each.work[:1]) for each in server.tickets.values()))
        assert_equal(pull(tmp_path, server, full=True).path, server)


def test_another_desk_is_kept_apart_and_another_address_of_the_same_is_not(server, tmp_path):
    pull(tmp_path, server)
    missing = server.tickets.pop(8)
    server.put()
    with type(server)(history(30, seed=5)) as other:  # which uses the same numbers
        pulled = pull(tmp_path, other)
        assert_equal(pulled.path, other)
        assert "with 120 tickets, is set aside" in pulled.warnings[0]
    assert pull(tmp_path, server).rows == 120

    with type(server)(server.tickets.values()) as moved:
        assert (server.id_of(missing),) in rows(pull(tmp_path, moved).path, "id")
