"""The ways in which each vendor gives too few tickets without an error."""

from dataclasses import replace
from datetime import date

import pytest

from pulling import NOW, assert_equal, configure, history, pull, rows
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.inputs.sources import freshdesk, jira
from sasoc_flows.inputs.sources.results import SourceError
from vendor_servers import DAY, Answer, Freshdesk, JiraCloud, JiraDataCenter, ServiceNow, Zendesk


def test_servicenow_goes_on_past_empty_pages_and_counts_what_is_hidden(tmp_path):
    with ServiceNow(history()) as server:
        in_order = sorted(server.tickets.values(), key=server.sys_id)
        server.put(*(replace(each, hidden=True) for each in [*in_order[:55], *in_order[70:73], in_order[-1]]))
        assert_equal(pull(tmp_path, server).path, server)
        pull(tmp_path, server)

    [doubt] = read_requests(configure(tmp_path, server.source()), date.today()).intake.doubts
    assert "access rules hide 59 tickets" in doubt


def test_servicenow_notices_a_field_or_a_clause_that_is_dropped(tmp_path):
    with ServiceNow(history()) as server:
        server.unreadable = ("assignment_group",)
        with pytest.raises(SourceError, match="came without assignment_group"):
            pull(tmp_path, server)

        server.unreadable = ("company",)
        warnings = pull(tmp_path, server, 'query = "asignment_group.name=Unix"').warnings
        assert "its query names asignment_group.name" in warnings[0]
        assert "came without company" in warnings[1]

        def drop_the_position(request):
            query = request.params.get("sysparm_query", "")
            request.params["sysparm_query"] = query.replace("^sys_id>", "^dropped>")
            if request.path == server.tickets_path and request.params["sysparm_offset"] == "50":
                server.change(min(server.tickets.values(), key=server.sys_id).number, deleted=True)

        server.interfere = drop_the_position
        server.unreadable = ()
        assert_equal(pull(tmp_path, server).path, server)


@pytest.mark.parametrize(
    ("vendor", "query"),
    [
        (ServiceNow, "assignment_group.name=Unix^NQassignment_group.name=&sysparm_limit=1#^EQ"),
        (JiraCloud, 'project = "Unix" OR labels = "&maxResults=1#)"'),
        (JiraDataCenter, 'project = "Unix"'),
    ],
)
def test_a_filter_stays_a_value_and_a_ticket_that_leaves_it_is_dropped(tmp_path, vendor, query):
    with vendor(history(), page=25) as server:
        assert_equal(pull(tmp_path, server, f"query = '{query}'").path, server, lambda each: each.team == 0)
        for number in range(1, 10):
            server.change(number, team=1 - server.tickets[number].team)
        assert_equal(pull(tmp_path, server, f"query = '{query}'").path, server, lambda each: each.team == 0)


@pytest.mark.parametrize("vendor", [JiraCloud, JiraDataCenter])
def test_an_expired_jira_token_is_an_error_and_not_an_empty_week(tmp_path, vendor):
    with vendor(history(30)) as server:
        pull(tmp_path, server)
        server.expire_login()
        with pytest.raises(SourceError, match="expired"):
            pull(tmp_path, server)

        # Where visitors may browse, Jira says only in a header that it took the account for one.
        server.expired = False
        visitor = Answer({"issues": [], "total": 0}, headers={"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        server.interfere = lambda request: visitor if request.path == server.tickets_path else None
        with pytest.raises(SourceError, match="expired"):
            pull(tmp_path, server)


def test_data_center_is_recognised_with_a_user_too(tmp_path):
    with JiraDataCenter(history(30)) as server:
        server.login = JiraCloud.login
        assert_equal(pull(tmp_path, server, JiraCloud.settings).path, server)


@pytest.mark.parametrize(
    ("vendor", "empty"),
    [
        (JiraCloud, lambda asked: {"issues": [], "nextPageToken": asked["nextPageToken"] + " "}),
        (JiraDataCenter, lambda asked: {"issues": [], "total": 90}),
        (Zendesk, lambda asked: {"tickets": [], "after_cursor": asked["cursor"], "end_of_stream": False}),
    ],
    ids=["cloud", "data center", "zendesk"],
)
def test_an_empty_page_is_not_the_end_and_endless_ones_are_an_error(tmp_path, vendor, empty):
    def is_later(request):
        return {"nextPageToken", "cursor"} & request.params.keys() or "created >=" in str(request.params)

    with vendor(history(), page=25) as server:
        once = [True]
        server.interfere = lambda asked: (
            is_later(asked) and once and once.pop() and Answer(empty(asked.params))
        )
        assert_equal(pull(tmp_path, server).path, server)
        assert not once

        stuck = []

        def stick(request):
            if is_later(request):
                stuck.append(Answer(empty(request.params)))
                return stuck[0]
            return None

        server.interfere = stick
        with pytest.raises(SourceError, match=r"does not move on|gives none"):
            pull(tmp_path, server, full=True)


@pytest.mark.parametrize("vendor", [JiraDataCenter, Freshdesk])
def test_a_history_longer_than_the_deepest_page_comes_whole(tmp_path, monkeypatch, vendor):
    monkeypatch.setattr(freshdesk, "MAX_PAGES", 4)
    with vendor(history(150, weeks=16), page=25) as server:
        server.deepest = 4
        assert_equal(pull(tmp_path, server, "history_weeks = 26").path, server)


def test_jira_holds_follow_the_configured_statuses_and_need_the_whole_changelog(tmp_path):
    with JiraCloud(history(30)) as server:
        pulled = pull(tmp_path, server, 'hold_statuses = "in progress"')
        held = dict(rows(pulled.path, "id, hold_minutes"))
        for each in server.tickets.values():
            in_progress = 0.5 if each.hold else ((each.resolved or 0) - (each.started or 0)) / 60
            assert held[server.id_of(each)] == in_progress

        server.forbidden = ("/changelog",)
        pulled = pull(tmp_path, server)
        assert "holds are unknown" in pulled.warnings[0]
        unknown = {id for id, minutes in rows(pulled.path, "id, hold_minutes") if minutes is None}
        assert unknown == {server.id_of(each) for each in server.tickets.values() if each.hold}

        with pytest.raises(InputError, match=r'no field "Teir" for fields\.system; did you mean "Tier"'):
            pull(tmp_path, server, 'fields.system = "Teir"')


def test_a_changelog_as_long_as_the_search_gives_is_fetched_whatever_its_total(tmp_path, monkeypatch):
    monkeypatch.setattr(jira, "_CUT_CHANGELOG", JiraCloud.most_histories)
    with JiraCloud(history(30)) as server:
        server.counts_histories = False
        assert_equal(pull(tmp_path, server).path, server)


@pytest.mark.parametrize("unreadable", [(), ("end_time",)])
def test_an_sla_that_is_paused_from_resolved_to_closed_is_not_on_hold(tmp_path, unreadable):
    with ServiceNow(history(40)) as server:
        server.closes_after = 2 * DAY
        server.unreadable = unreadable
        resolved = [each for each in server.tickets.values() if each.resolved]
        server.put(*(replace(each, updated=each.resolved + 2 * DAY) for each in resolved))
        assert_equal(pull(tmp_path, server).path, server)

        server.change(resolved[0].number, hold=9 * 24 * 60)  # longer than the ticket's life
        held = dict(rows(pull(tmp_path, server).path, "id, hold_minutes"))
        assert held[server.id_of(resolved[0])] is None


def test_servicenow_takes_a_long_query_and_says_why_it_refuses_one(tmp_path):
    query = "^NQ".join(f"assignment_group.name={name}" for name in ["Unix", *range(100)])
    with ServiceNow(history(30)) as server:
        assert_equal(pull(tmp_path, server, f'query = "{query}"').path, server, lambda each: each.team == 0)

        server.unreadable = ("u_region",)
        server.refuses_unreadable = True
        with pytest.raises(SourceError, match=r"403 Forbidden \(Insufficient rights.*present in the query"):
            pull(tmp_path, server, 'query = "u_region=north"')


def test_a_scoped_jira_token_needs_the_gateways_url_and_the_error_says_so(tmp_path):
    class Scoped(JiraCloud):
        def serve(self, request):
            if not request.path.startswith("/ex/jira/c1/"):
                return Answer({}, 401)
            return super().serve(request._replace(path=request.path.removeprefix("/ex/jira/c1")))

    with Scoped(history(30)) as server:
        with pytest.raises(SourceError, match=r"with scopes works only with .*/ex/jira/CLOUD_ID"):
            pull(tmp_path, server)
        server.url += "/ex/jira/c1"
        assert_equal(pull(tmp_path, server).path, server)


def test_a_refused_zendesk_api_token_leads_to_oauth(tmp_path):
    with Zendesk(history(5)) as server:
        server.settings = 'user = "planner@example.com"'
        with pytest.raises(SourceError, match=r"unused for 30 days.*set client_id"):
            pull(tmp_path, server)


def test_zendesk_sees_a_change_that_leaves_updated_at_alone(tmp_path):
    with Zendesk(history(30)) as server:
        pull(tmp_path, server)
        server.put(replace(server.tickets[1], team=1 - server.tickets[1].team))
        assert_equal(pull(tmp_path, server).path, server)


def test_freshdesk_keeps_no_past_that_archiving_has_thinned(tmp_path):
    line = NOW - 120 * DAY
    with Freshdesk(history(300, weeks=30)) as server:
        assert_equal(pull(tmp_path, server).path, server)

        server.archive(line)
        assert_equal(pull(tmp_path, server, full=True).path, server)  # what was pulled in time stays

        (tmp_path / "new").mkdir()
        pulled = pull(tmp_path / "new", server)

    [(first,)] = rows(pulled.path, "min(epoch(opened_at))")
    assert abs(first - line) < 4 * DAY
    assert_equal(pulled.path, server, lambda each: each.opened >= first)
    assert "older tickets are archived" in pulled.warnings[0]
