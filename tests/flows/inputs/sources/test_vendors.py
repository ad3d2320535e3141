"""What holds for every vendor: a pull equals the server's tickets, or changes nothing."""

from dataclasses import replace
from itertools import count
from random import Random

import pytest

from pulling import NOW, assert_equal, history, pull, rows
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.sources.results import SourceError
from vendor_servers import DAY, Answer, JiraCloud, JiraDataCenter, ServiceNow, Ticket, Zendesk, make_tickets


def ticket_pages(server):
    return [each for each in server.requests if each.path == server.tickets_path]


def test_a_later_pull_takes_only_what_changed(server, tmp_path):
    first = pull(tmp_path, server)
    assert_equal(first.path, server)
    assert first.warnings == ()
    assert first.requests == len(server.requests)

    server.put(*make_tickets(10, NOW - 3 * DAY, NOW, first=1000, seed=1))
    server.change(5, team=1 - server.tickets[5].team, priority=3)
    server.change(6, resolved=None, started=None, work=server.tickets[6].work, hold=0)
    tells_deletions = server.kind != "jira"
    server.change(7, deleted=tells_deletions)
    second = pull(tmp_path, server)

    assert_equal(second.path, server)
    assert second.fetched < first.fetched / 2
    assert {each.method for each in server.requests if "oauth" not in each.path} == {"GET"}

    assert_equal(pull(tmp_path, server, full=True).path, server)


def test_a_ticket_from_before_the_history_is_left_out_though_it_changed(server, tmp_path):
    """Only the changed ones of that time would come, and make it look quiet."""
    server.put(Ticket(999, NOW - 30 * 7 * DAY, NOW - 4 * DAY, 0, 0, 0, 0))
    server.put(*make_tickets(5, NOW - 31 * 7 * DAY, NOW - 30 * 7 * DAY, first=1000))
    assert_equal(pull(tmp_path, server, "history_weeks = 26").path, server, lambda each: each.number < 999)
    assert_equal(pull(tmp_path, server, "history_weeks = 40").path, server)


def test_changes_and_faults_in_the_middle_of_a_pull_lose_nothing(server, tmp_path):
    random = Random(1)
    pages = count()
    numbers = count(1000)
    # A bulk edit: more tickets share one time than a page holds.
    server.put(*(replace(server.tickets[n], updated=NOW - 3 * DAY) for n in range(20, 80)))
    server.put(*(Ticket(next(numbers), NOW - 9 * DAY, NOW - 9 * DAY, 0, 0, 0, 0) for _ in range(60)))
    faults = [
        Answer({}, 429, {"Retry-After": "0"}),
        Answer(b"<html>Bad gateway</html>", 502),
        Answer({"result": [], "issues": [], "tickets": []}, cut=True),
        Answer(b'{"result": [{"sys_id": "a'),
        Answer({"result": [], "error": {"message": "Transaction cancelled"}, "status": "failure"}),
    ]

    def interfere(request):
        if len(server.requests) % 3 == 0:
            return random.choice(faults)
        if server.tokens and len(server.requests) % 10 == 0:
            server.expire_login()
        if request.path == server.tickets_path and "filter" not in request.params and 0 < next(pages) < 7:
            for number in random.sample([n for n, each in server.tickets.items() if not each.deleted], 4):
                server.change(number, priority=random.randrange(4))
            if server.kind != "jira":
                server.change(random.randrange(1, 120), deleted=True)
            server.put(Ticket(next(numbers), NOW, NOW, 1, 1, 1, 1))
        return None

    server.interfere = interfere
    pulled = pull(tmp_path, server)

    assert next(pages) > 7
    assert_equal(pulled.path, server)
    assert pulled.warnings == ()


def test_a_failed_pull_leaves_the_file_alone_and_the_next_goes_on_from_there(server, tmp_path):
    path = pull(tmp_path, server).path
    before = path.read_bytes()
    server.put(*history(200, first=1000, seed=3))
    server.requests.clear()
    server.interfere = lambda request: Answer({}, 503) if len(ticket_pages(server)) > 10 else None

    with pytest.raises(SourceError, match=r'Source "desk": .* keeps failing: the answer is 503'):
        pull(tmp_path, server, full=True)
    assert path.read_bytes() == before

    server.interfere = lambda request: None
    resumed = pull(tmp_path, server)
    assert_equal(path, server)
    assert resumed.fetched < len(server.tickets) + (200 if server.kind == "zendesk" else -100)


def test_a_login_that_expires_midway_is_renewed_or_is_an_error(server, tmp_path):
    def interfere(request):
        if request.path == server.tickets_path and len(ticket_pages(server)) == 3:
            server.expire_login()

    server.interfere = interfere
    if "client_id" in server.settings:
        assert_equal(pull(tmp_path, server).path, server)
        return
    with pytest.raises(SourceError, match="did not accept the login"):
        pull(tmp_path, server)
    assert not list(tmp_path.rglob("*.parquet"))

    server.expired = False
    assert_equal(pull(tmp_path, server).path, server)


def test_a_wrong_secret_is_an_error_that_does_not_repeat_it(server, tmp_path, monkeypatch):
    monkeypatch.setenv("DESK_SECRET", "wrong-but-private")
    with pytest.raises(SourceError, match=r"Check .*the secret") as failure:
        pull(tmp_path, server)
    assert "wrong-but-private" not in str(failure.value)


def test_a_desk_without_tickets_is_an_error(server, tmp_path):
    tickets = server.tickets
    server.tickets = {}
    with pytest.raises(SourceError, match="has no ticket that was opened since"):
        pull(tmp_path, server)

    server.put(*tickets.values())
    assert_equal(pull(tmp_path, server).path, server)


def test_forbidden_extras_cost_a_warning_and_no_ticket(server, tmp_path):
    server.forbidden = (
        *("sys_audit_delete", "task_time_worked", "task_sla", "/field"),
        *("groups", "organizations", "ticket_fields", "companies", "time_entries"),
    )
    pulled = pull(tmp_path, server)

    assert sorted(rows(pulled.path, "id")) == sorted(
        (server.id_of(each),) for each in server.tickets.values()
    )
    assert any("403 Forbidden" in warning for warning in pulled.warnings)

    server.forbidden = ()
    pulled = pull(tmp_path, server)
    assert pulled.warnings == ()
    assert_equal(pulled.path, server)


def test_a_label_can_come_from_another_field(server, tmp_path):
    field = {"servicenow": "priority", "freshdesk": "cf_tier"}.get(server.kind, "tier")
    pull(tmp_path, server)
    pulled = pull(tmp_path, server, f'fields.complexity = "{field}"')

    for id, priority, complexity in rows(pulled.path, "id, priority, complexity"):
        assert complexity == (priority if field == "priority" else ("first", "second")[int(id[-1]) % 2])


@pytest.mark.parametrize("vendor", [ServiceNow, JiraCloud, JiraDataCenter, Zendesk])
def test_a_heavy_page_shrinks_until_it_comes_and_later_pages_grow_again(tmp_path, vendor):
    def size(request):
        return int(request.params[server.size_parameter])

    def is_heavy(request):
        return request.path == server.tickets_path and len(given) in (2, 3) and size(request) > 4

    def interfere(request):
        if is_heavy(request):
            cancelled = {"result": [], "error": {"message": "Transaction cancelled"}, "status": "failure"}
            return Answer(cancelled) if vendor is ServiceNow else Answer(b"Gateway timeout", 504)
        if request.path == server.tickets_path:
            given.append(size(request))
        return None

    given = []
    with vendor(history(), page=25) as server:
        server.interfere = interfere
        pulled = pull(tmp_path, server)
        assert_equal(pulled.path, server)
    assert pulled.warnings == ()
    assert max(given[4:]) > given[2]


@pytest.mark.parametrize(
    ("vendor", "field"), [(JiraCloud, "Request Type"), (JiraCloud, "Queue"), (Zendesk, "Queue")]
)
def test_a_nested_field_or_several_of_one_name_give_the_team(tmp_path, vendor, field):
    with vendor(history(30)) as server:
        pulled = pull(tmp_path, server, f'fields.system = "{field}"')
        assert_equal(pulled.path, server)
        assert pulled.warnings == ()

        with pytest.raises(InputError, match=r'no ticket has a value in "Unused".* fields\.system'):
            pull(tmp_path, server, 'fields.system = "Unused"')
        assert_equal(pulled.path, server)
        assert "no ticket has a value" in pull(tmp_path, server, 'fields.complexity = "Unused"').warnings[0]
