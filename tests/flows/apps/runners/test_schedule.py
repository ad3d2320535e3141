"""`sasoc serve` as a process, with a real server and a real browser."""

import os
import re
import shutil
import signal
import socket
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from processes import BUSY, PATIENCE_SECONDS, SASOC, Api, eventually, started
from tiny_desk import AS_OF, query, write_desk

ENDLESS = 100_000  # iterations
FAR_OFF = f'schedule = "0 6 1 {(date.today().month + 5) % 12 + 1} *"'
IMAGE = "![x](/fetched.png) <script>alert(1)</script>"


def api_of(serving):
    serving.wait_for("Ctrl-C stops it.")
    return Api(re.search(r"Prefect API: (\S+)", serving.said)[1])


def stop(serving, send):
    send()
    assert serving.wait(PATIENCE_SECONDS) == 0, serving.said
    assert serving.said.endswith("Stopped.\n")
    assert "Traceback" not in serving.said
    assert not serving.family()


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        page = driver.chromium.launch(executable_path=chromium, args=[offline]).new_page()
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        yield page


def submit(page):
    with page.expect_response("**/create_flow_run") as submitted:
        page.get_by_role("button", name="Submit").click()
    return submitted.value.status != BUSY and submitted.value.json()


@pytest.mark.slow
def test_a_run_is_started_read_and_cancelled_in_the_browser(tmp_path, prefect_server, page):
    desk = {"folder": tmp_path, "systems": [IMAGE, "south"], "top": FAR_OFF, "customer": IMAGE}
    config, site = write_desk(**desk), prefect_server.api_url.removesuffix("/api")
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.on("dialog", lambda dialog: fetched.append("a script ran"))

    with started(
        [*SASOC, "serve", config, "--port", 0], tmp_path / "log", PREFECT_API_URL=prefect_server.api_url
    ) as serving:
        api = api_of(serving)
        plans = re.search(r"Planner's page: (\S+)/plans/", serving.said)[1]
        assert len(serving.family()) == 1  # it starts no server of its own
        deployment = api.get(f"/deployments/name/{re.search(r'Serving (.+?) ', serving.said)[1]}")

        designing = api.get(f"/deployments/name/sasoc-design/{deployment['name']}")
        assert designing["parameter_openapi_schema"]["properties"]["system"]["enum"] == [IMAGE, "south"]
        assert not designing["schedules"]

        page.goto(f"{site}/v2/deployments/deployment/{deployment['id']}/run")
        page.get_by_role("textbox", name="As of").fill("2026-02-30")
        refused = api.ended(eventually(lambda: submit(page), "the form to be accepted"))
        assert refused["state_name"] == "Failed"
        assert refused["state"]["message"].startswith("The parameter as_of cannot be '2026-02-30'.")
        assert not (tmp_path / "out" / "staffing.duckdb").exists()

        page.goto(f"{site}/v2/deployments/deployment/{deployment['id']}")
        page.get_by_role("button", name="Run", exact=True).click()
        page.get_by_text("Custom run").click()
        page.get_by_role("textbox", name="As of").fill("28/02/2026")
        page.get_by_role("button", name="Select Systems").click()
        page.get_by_role("option", name=IMAGE).click()
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Select Algorithm").click()
        page.get_by_role("option", name="sasoc-h").click()
        page.get_by_role("spinbutton", name="Seed").fill("11")
        run = api.ended(eventually(lambda: submit(page), "the form to be accepted"))
        assert run["state_type"] == "COMPLETED", run["state"]["message"]

        stored = "SELECT system, as_of, algorithm, seed FROM latest_systems JOIN runs USING (run_id)"
        assert query(tmp_path / "out", stored) == [(IMAGE, date(2026, 2, 28), "sasoc-h", 11)]
        page.goto(f"{site}/v2/runs/flow-run/{run['id']}?tab=Artifacts")
        page.get_by_text("workers on each shift").first.wait_for()
        artifacts = {(one["key"] or "").rpartition("-")[2]: one for one in api.of_run("artifacts", run)}
        for kind, shown in [
            ("summary", page.get_by_role("link", name=IMAGE)),
            ("staffing", page.get_by_role("cell", name="early")),
            ("slas", page.get_by_role("cell", name=IMAGE)),
            ("chart", page.locator("img[src^='data:image/svg+xml;base64']")),
        ]:
            page.goto(f"{site}/v2/artifacts/artifact/{artifacts[kind]['id']}")
            shown.first.wait_for()
        eventually(lambda: shown.first.evaluate("image => image.naturalWidth"), "the chart to be drawn")
        assert shown.first.evaluate("image => image.width <= image.parentElement.clientWidth")
        assert "base64" not in page.get_by_test_id("markdown-display").inner_text()

        [(run_id, workers)] = query(tmp_path / "out", "SELECT run_id, workers FROM latest_systems")
        for words, path in (
            ("Report", f"/reports/{AS_OF}_{run_id}.html"),
            ("Planner's page", f"/plans/?run={run_id}"),
        ):
            page.goto(f"{site}/v2/artifacts/artifact/{artifacts['summary']['id']}")
            assert page.get_by_role("row", name=IMAGE).get_by_role("cell").nth(2).inner_text() == str(workers)
            page.get_by_test_id("markdown-display").get_by_role("link", name=words, exact=True).click()
            assert page.locator("td[data-label=Need]").first.inner_text() == str(workers)
            assert page.url == plans + path

        write_desk(**desk, iterations=ENDLESS)
        run = api.post(f"/deployments/{deployment['id']}/create_flow_run", parameters={"as_of": str(AS_OF)})
        api.wait_for_search(run)
        page.goto(f"{site}/v2/runs/flow-run/{run['id']}")
        page.get_by_text(f"{IMAGE}: searching").first.wait_for()  # in its logs
        page.get_by_role("button", name="Open menu").first.click()
        page.get_by_role("menuitem", name="Cancel").click()
        page.get_by_role("button", name="Cancel Flow Run").click()
        page.get_by_text("Flow run cancelled").wait_for()
        page.close()
        assert api.ended(run)["state_type"] == "CANCELLED"
        # Prefect would kill a search that ignored the request, and then the log would lack this line.
        eventually(lambda: any("was cancelled" in line["message"] for line in api.logs_of(run)), "the log")
        assert query(tmp_path / "out", "SELECT count(*) FROM runs") == [(1,)]

        assert not any("Traceback" in line["message"] for line in api.logs_of(refused))

        serving.wait_for("Cancelled.")
        stop(serving, serving.terminate)
    assert all(url.startswith((site, plans, "data:", "blob:")) and "fetched" not in url for url in fetched)
    assert f"Completed. Staffing for the week of {AS_OF}: 1 ok." in serving.said


@pytest.mark.slow
def test_the_schedule_fires_and_a_restart_catches_up(sasoc, tmp_path, monkeypatch):
    zone, today = "Pacific/Auckland", date.today()
    desk = {"folder": tmp_path, "systems": ["north"], "end": today}
    config = write_desk(**desk, top=f'timezone = "{zone}"\nschedule = "* * * * *"', iterations=ENDLESS)
    command, home = [*SASOC, "serve", config, "--port", 0], tmp_path / "home"

    with started(command, tmp_path / "first", PREFECT_HOME=home) as serving:
        api = api_of(serving)
        [deployment] = [one for one in api.post("/deployments/filter") if one["schedules"]]
        assert deployment["schedules"][0]["schedule"]["timezone"] == zone

        monkeypatch.setenv("PREFECT_HOME", str(home))
        monkeypatch.setenv("PREFECT_API_URL", api.url)
        status, _, stderr = sasoc("serve", config)
        assert status == 2
        assert "Another `sasoc serve`" in stderr
        monkeypatch.undo()

        [fired] = eventually(
            lambda: [run for run in api.runs_of(config) if run["start_time"]], "the schedule"
        )
        assert fired["auto_scheduled"]
        api.wait_for_search(fired)
        missed = api.runs_of(config)[0]
        stop(serving, lambda: os.killpg(serving.pid, signal.SIGINT))
    assert not (tmp_path / "out/staffing.duckdb").exists()

    # Time passes: a run falls due while all is down. It is Monday in UTC, but Tuesday in Auckland.
    monday = today - timedelta(days=today.weekday() + 14)
    slot = datetime.combine(monday, time(18), UTC)
    with closing(sqlite3.connect(home / "prefect.db")) as history, history:
        history.execute("DELETE FROM flow_run WHERE id NOT IN (?, ?)", [fired["id"], missed["id"]])
        history.execute(
            "UPDATE flow_run SET expected_start_time = ?1, next_scheduled_start_time = ?1 WHERE id = ?2",
            [f"{slot:%Y-%m-%d %H:%M:%S.%f}", missed["id"]],
        )

    write_desk(**desk, top=f'timezone = "{zone}"\n{FAR_OFF}')
    with started(command, tmp_path / "second", PREFECT_HOME=home) as serving:
        api = api_of(serving)
        assert [api.ended(run)["state_type"] for run in (missed, fired)] == ["COMPLETED"] * 2
        stop(serving, serving.terminate)

    fired_on = datetime.fromisoformat(fired["expected_start_time"]).astimezone(ZoneInfo(zone)).date()
    late, resumed = query(tmp_path / "out", "SELECT as_of, week_start FROM runs ORDER BY as_of")
    assert late == (monday + timedelta(days=1), monday + timedelta(weeks=1))
    assert resumed[0] == fired_on


def test_a_taken_port_is_said_plainly(sasoc, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        status, _, stderr = sasoc("serve", write_desk(tmp_path), "--port", port)
    assert status == 2
    assert f"Port {port} is already in use. Choose another with --port" in stderr


def test_another_address_needs_a_login(sasoc, tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("It must not listen."))
    status, _, stderr = sasoc("serve", write_desk(tmp_path), "--host", "0.0.0.0")
    assert status == 2
    assert "PREFECT_SERVER_API_AUTH_STRING" in stderr


@pytest.mark.slow
def test_a_schedule_that_prefect_cannot_follow_is_refused(sasoc, tmp_path, monkeypatch, prefect_server):
    monkeypatch.setenv("PREFECT_API_URL", prefect_server.api_url)
    status, _, stderr = sasoc("serve", write_desk(tmp_path, top='schedule = "0 6 LW * *"'))
    assert (status, stderr.count("\n")) == (2, 1)
    assert "0 6 LW * *" in stderr
