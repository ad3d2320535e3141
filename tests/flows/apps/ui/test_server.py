"""The page's guards and limits, and what a publish from it survives."""

import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import httpx
import pytest

from made_up import made_up_result, made_up_run
from processes import SASOC, eventually, started
from sasoc_flows.answers import scenario
from sasoc_flows.apps.orchestration.listening import LOOPBACK, listen, site_at
from sasoc_flows.apps.ui import app, results
from sasoc_flows.apps.ui.serving import page_server
from sasoc_flows.store import database
from sasoc_flows.store.desks import from_json, to_json
from sasoc_flows.store.publishing import publish
from tiny_desk import AS_OF, query

SOUTH = "name=south&run=first&workers=2&workers=2&workers=1&workers=1"


def ask(method, address, **options):
    return httpx.request(method, address, trust_env=False, timeout=120, **options)


def last_message(method, address):
    return json.loads(ask(method, address).text.splitlines()[-1])


def published(site, fields):
    ticket = last_message("POST", f"{site}/plans/publish?{fields}")["ticket"]
    return ask("POST", f"{site}/plans/store?ticket={ticket}", headers={"Accept": "application/json"}).json()


def runs(output):
    return query(output, "SELECT count(*) FROM runs UNION ALL SELECT count(*) FROM withdrawals")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.test"},
        {"Origin": "null"},
        {"Host": "elsewhere.test"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_another_sites_page_is_refused(site, output, headers):
    assert ask("GET", f"{site}/plans/answers?{SOUTH}", headers=headers).status_code == 403
    assert ask("POST", f"{site}/plans/withdraw?run=first", headers=headers).status_code == 403
    assert runs(output) == [(1,), (0,)]


def test_a_shared_link_opens_and_no_get_changes_anything(site, output):
    from_a_chat = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert ask("GET", f"{site}/plans/what-if?{SOUTH}", headers=from_a_chat).status_code == 200
    for action in "withdraw", "publish", "save", "store", "cheapest":
        assert ask("GET", f"{site}/plans/{action}?{SOUTH}&note=x").status_code == 405
    assert runs(output) == [(1,), (0,)]


def test_a_login_guards_every_address(serving, output):
    with serving(output, "ann:secret") as site:
        for path in "/", "/reports/latest.csv", "/plans/style.css":
            assert ask("GET", site + path).status_code == 401
            assert ask("GET", site + path, auth=("ann", "wrong")).status_code == 401
            assert ask("GET", site + path, auth=("ann", "secret")).status_code == 200


def test_another_host_needs_a_login(sasoc, output):
    status, _, error = sasoc("ui", output.parent / "sasoc.toml", "--host", "0.0.0.0")
    assert status == 2
    assert "PREFECT_SERVER_API_AUTH_STRING" in error


def test_only_reports_are_served(site, output):
    (output / "reports" / "link.csv").symlink_to(output.parent / "log.csv")
    (output / "reports" / ".hidden.html").touch()
    assert ask("GET", f"{site}/reports/latest.xlsx").content == (output / "reports/latest.xlsx").read_bytes()
    for name in "link.csv", ".hidden.html", "..%2Fstaffing.duckdb", "%2E%2E/%2E%2E/log.csv", "latest.csv%00":
        assert ask("GET", f"{site}/reports/{name}").status_code == 404


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ("workers=1", "has 1 values"),
        ("workers=1.5&workers=1&workers=1&workers=1", "whole number"),
        ("&".join(["workers=5000"] * 4), "past the limit"),
        ("volume=nan", "from 10 to 1,000"),
        ("target=101", "Each target"),
    ],
)
def test_a_wrong_scenario_is_refused(site, fields, said):
    answer = ask("GET", f"{site}/plans/answers?name=south&{fields}")
    assert answer.status_code == 400
    assert said in answer.text


def test_a_staffing_beyond_the_evidence_says_so(site, output):
    [(stored,)] = query(output, "SELECT desk FROM desks WHERE system = 'south'")
    proven = to_json(replace(from_json(stored), least_hours=6 * 30))
    database.write(
        output, lambda db: db.execute("UPDATE desks SET desk = ? WHERE system = 'south'", [proven])
    )
    said = "its real weeks justify no fewer"
    assert said not in last_message("GET", f"{site}/plans/answers?{SOUTH}")["html"]
    assert said in last_message("GET", f"{site}/plans/answers?{SOUTH}&volume=110")["html"]


def test_a_publish_stores_nothing_before_its_last_step_and_a_miss_asks_first(site, output):
    nobody = "name=south&run=first&note=x" + "&workers=0" * 4
    prepared = last_message("POST", f"{site}/plans/publish?{nobody}")
    assert prepared["confirm"].startswith("The chosen staffing would miss")
    assert ask("POST", f"{site}/plans/store?ticket=other").status_code == 400
    assert runs(output) == [(1,), (0,)]


def test_the_plans_own_staffing_shows_its_stored_figures(site):
    def worst(html):
        return re.search(r"(Worst is|Every interval is)[^<]*", html.partition("</table>\n</figure>")[2])[0]

    answers = ask("GET", f"{site}/plans/answers?name=south").text.splitlines()
    [html] = (json.loads(line)["html"] for line in answers)
    published, scenario = re.search(r"On time</th><td.*?>(.*?)<.*?<b>(.*?)<", html).groups()
    assert published == scenario
    assert worst(html) in ask("GET", f"{site}/plans/system?name=south").text


def test_a_blank_cell_does_not_lose_the_form(site):
    form = ask(
        "GET", f"{site}/plans/what-if?name=south&workers=&workers=7&workers=1&workers=1&volume=130"
    ).text
    assert re.findall(r'name="(?:workers|volume)" value="(.*?)"', form) == ["", "7", "1", "1", "130"]


def test_every_run_can_be_reached(site, output, monkeypatch):
    for module in app, results:
        monkeypatch.setattr(module, "RUNS_LISTED", 1)
    publish(output, made_up_run("second", trial=True))
    assert "after=second" in ask("GET", site).text
    older = ask("GET", f"{site}/plans/?after=second").text.partition('id="runs"')[2]
    assert ("run=first" in older, "run=second" in older, "Older runs" in older) == (True, False, False)


@pytest.mark.slow
def test_a_closed_tab_stops_its_search_and_a_second_is_refused(site, monkeypatch):
    has_stopped = threading.Event()

    def endless(_scenario, progress):
        try:
            while not has_stopped.wait(0.01):
                progress("searching", 0.5)
        finally:
            has_stopped.set()

    monkeypatch.setattr(scenario, "cheapest_that_holds", endless)
    with httpx.stream("POST", f"{site}/plans/cheapest?{SOUTH}", trust_env=False, timeout=120) as answer:
        lines = answer.iter_lines()
        assert json.loads(next(lines)) == {"stage": "searching", "share": 0.5}
        assert "at most 1 search" in last_message("POST", f"{site}/plans/best?{SOUTH}")["error"]
        assert "html" in last_message("GET", f"{site}/plans/answers?{SOUTH}")
        assert not has_stopped.is_set()
    assert has_stopped.wait(60)


@pytest.mark.slow
def test_a_publish_during_a_weekly_run_loses_neither(site, output):
    """The weekly run started first, and lands last."""
    assert "address" in published(site, f"{SOUTH}&note=Mine")
    weekly = made_up_run("weekly", made_up_result("south"), made_up_result("new"), hour=1, week_start=AS_OF)
    publish(output, weekly)

    assert query(output, "SELECT system, workers FROM latest_systems ORDER BY system") == [
        ("new", 17),
        ("south", 6),
    ]
    assert runs(output) == [(3,), (0,)]
    assert "Another plan of south stands" in published(site, f"{SOUTH}&note=Again")["error"]


@pytest.mark.slow
def test_a_server_that_is_killed_while_it_publishes_loses_nothing(output, tmp_path):
    before = (output / "staffing.duckdb").read_bytes()
    with started([*SASOC, "ui", output.parent / "sasoc.toml", "--port", 0], tmp_path / "log") as server:
        server.wait_for("Ctrl-C")
        site = server.said.split()[2].rstrip("/")
        with ThreadPoolExecutor() as planner:
            planner.submit(published, site, f"{SOUTH}&note=x")
            eventually(lambda: (output / ".publishing").exists() or runs(output)[0] == (2,))
            server.kill()
    is_whole = query(output, "SELECT count(*) FROM run_notes JOIN latest_recommendations USING (run_id)") == [
        (4,)
    ]
    assert is_whole or (output / "staffing.duckdb").read_bytes() == before
    publish(output, made_up_run("next", week=1))


def test_the_server_stops_cleanly_though_its_listener_was_closed_first(output, monkeypatch):
    failures = []
    monkeypatch.setattr(threading, "excepthook", failures.append)
    with listen(LOOPBACK, 0) as listener, page_server(output, listener, None) as server:
        assert ask("GET", f"{site_at(listener)}/plans/").is_success
        listener.close()
    server.join()
    assert not failures
