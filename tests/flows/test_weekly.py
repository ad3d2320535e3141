"""The weekly flow, through `sasoc run` and a real Prefect server."""

import errno
import io
import json
import re
from datetime import timedelta

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from prefect.context import serialize_context

from made_up import HOSTILE
from processes import Api, eventually
from sasoc_engine.model.system import WEEK_HOURS
from sasoc_engine.week import planning
from sasoc_flows import weekly
from sasoc_flows.answers import jobs
from sasoc_flows.apps.orchestration import steps
from sasoc_flows.errors import InputError, MissingLogError
from sasoc_flows.inputs import ingest
from tiny_desk import AS_OF, query, staffing, write_desk

WEEK = timedelta(weeks=1)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def api(prefect_server):
    return Api(prefect_server.api_url)


def test_a_run_publishes_reports_and_shows_its_work(sasoc, tmp_path, out, api):
    config = write_desk(tmp_path)
    status, stdout, stderr = sasoc("run", config)

    assert (status, stderr) == (0, "")
    systems = query(out, "SELECT system, status, workers, current_workers FROM latest_systems ORDER BY 1")
    assert [(name, status, current) for name, status, _, current in systems] == [
        ("north", "ok", 2),
        ("south", "ok", 2),
    ]
    for name, _, workers, _ in systems:
        assert 4 <= workers <= 8  # the load keeps two people busy on each shift
        assert re.search(rf"^{name} +2 +{workers} ", stdout, re.M)
    assert "They would miss 1 of 1 SLA" in stdout
    assert str(out / "reports" / "latest.html") in stdout
    assert (out / "reports" / "latest.html").is_file()

    [run] = api.runs_of(config)
    assert run["state_type"] == "COMPLETED"
    tasks = {"ingest", "fit north", "fit south", "optimise north", "optimise south", "publish", "report"}
    eventually(lambda: {t["name"] for t in api.of_run("task_runs", run) if t["end_time"]} == tasks, "tasks")
    artifacts = api.of_run("artifacts", run)
    assert [one["data"] for one in artifacts if one["type"] == "progress"] == [100, 100]
    keyed = {one["key"]: one["data"] for one in artifacts}
    shown = [
        ("north", row["Shift"], skill, row[f"Skill {skill}"])
        for row in json.loads(keyed["north-staffing"])
        for skill in ("junior", "senior")
    ]
    assert shown == staffing(out)[:4]
    assert "](data:image/svg+xml;base64," in keyed["south-chart"]
    assert json.loads(keyed["south-slas"])[0]["Status"] == "met"


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_weeks_build_on_each_other(sasoc, tmp_path, out, monkeypatch):
    config = write_desk(tmp_path, ["north"])
    starts = []
    recommend = planning.recommend

    def noting(*arguments, previous, **others):
        starts.append(None if previous is None else previous.ravel().tolist())
        return recommend(*arguments, previous=previous, **others)

    monkeypatch.setattr(planning, "recommend", noting)

    sasoc("run", config, "--as-of", AS_OF - WEEK)
    first = [workers for *_, workers in staffing(out)]
    [(promised,)] = query(out, "SELECT attainment FROM latest_slas")
    stdout = sasoc("run", config, "--verbose").stdout
    assert f"against a promise of {promised:.0%}" in stdout
    assert query(out, "SELECT promised FROM latest_replayed_slas") == [(promised,)]

    # A late run for an older week neither sees the future nor displaces it.
    sasoc("run", config, "--as-of", AS_OF - 2 * WEEK)
    assert starts == [None, first, None]
    assert query(out, "SELECT week_start FROM latest_systems") == [(AS_OF,)]

    # A rerun supersedes, and keeps what it superseded.
    sasoc("run", config, "--seed", 2**63 - 1)
    assert query(out, "SELECT seed FROM latest_systems JOIN runs USING (run_id)") == [(2**63 - 1,)]
    assert query(out, f"SELECT count(*) FROM runs WHERE week_start = '{AS_OF}'") == [(2,)]

    # With other shifts, last week's plan is no place to start from.
    config.write_text(config.read_text().replace("late", "evening"))
    assert sasoc("run", config).status == 0
    assert starts[-1] is None


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_a_what_if_is_a_trial_and_leaves_the_recommendation_alone(sasoc, tmp_path, out):
    config = write_desk(tmp_path, ["north"])
    sasoc("run", config)
    published, report = staffing(out), (out / "reports" / "latest.html").read_bytes()

    status, stdout, _ = sasoc("run", config, "--volume-factor", 2, "--effort-factor", 1.25, "--policy", "edf")
    assert status == 0
    assert "This trial with 2 times the volume and 1.25 times the effort and the edf policy" in stdout
    assert sasoc("run", config, "--trial", "--algorithm", "sasoc-g").status == 0

    assert staffing(out) == published
    assert (out / "reports" / "latest.html").read_bytes() == report
    real, what_if, trial = query(
        out,
        "SELECT trial, algorithm, policy, weekly_requests, work_hours, workers "
        "FROM runs JOIN systems USING (run_id) ORDER BY run_number",
    )
    assert what_if[:5] == (True, "sasoc-w", "edf", pytest.approx(2 * real[3]), pytest.approx(2.5 * real[4]))
    assert what_if[5] > 1.5 * real[5]
    assert trial[:4] == (True, "sasoc-g", "prio-pull", real[3])


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_a_failed_system_keeps_its_last_plan_and_the_others_land(sasoc, tmp_path, out, monkeypatch, api):
    config = write_desk(tmp_path)
    sasoc("run", config, "--as-of", AS_OF - WEEK)
    recommend = planning.recommend

    def failing_in_the_south(system, *arguments, **others):
        if system.name == "south":
            raise ArithmeticError("the simulators disagree")
        return recommend(system, *arguments, **others)

    monkeypatch.setattr(planning, "recommend", failing_in_the_south)
    status, _, stderr = sasoc("run", config)

    assert (status, stderr) == (1, "Error: south failed: ArithmeticError: the simulators disagree\n")
    assert query(out, "SELECT system, week_start, stale, attempt_status FROM latest_systems ORDER BY 1") == [
        ("north", AS_OF, False, "ok"),
        ("south", AS_OF - WEEK, True, "failed"),
    ]
    assert api.runs_of(config)[0]["state_type"] == "FAILED"  # which is what an alert waits for


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_systems_that_cannot_be_fitted_do_not_stop_the_others(sasoc, tmp_path, out):
    config = write_desk(tmp_path, without_effort=["south"], bottom="[systems.new]")
    status, _, stderr = sasoc("run", config)
    assert status == 1
    assert "assumed_effort" in stderr
    statuses = query(out, "SELECT system, status FROM latest_systems ORDER BY 1")
    assert statuses == [("new", "skipped"), ("north", "ok"), ("south", "failed")]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--system", "west"], "north"),
        (["--system", "south"], "assumed_effort"),
        (["--seed=-1"], "seed"),
        (["--seed", 2**63], "seed"),
        (["--volume-factor", "20"], "1.2"),
        (["--effort-factor", "nan"], "effort factor"),
        (["--output", "log.csv/out"], "is a file"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(sasoc, tmp_path, out, monkeypatch, options, named):
    monkeypatch.chdir(tmp_path)
    status, stdout, stderr = sasoc("run", write_desk(tmp_path, without_effort=["south"]), *options)
    assert (status, stdout, stderr.count("\n")) == (2, "", 1)
    assert named in stderr
    assert not out.exists()


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
@pytest.mark.parametrize(
    ("trouble", "attempts", "state"),
    [
        (OSError(errno.ESTALE, "Stale file handle"), 2, "COMPLETED"),
        (MissingLogError("No such file."), 2, "COMPLETED"),
        (InputError("No header."), 1, "FAILED"),
    ],
)
def test_a_passing_read_error_is_retried_and_bad_input_is_not(
    tmp_path, prefect_server, monkeypatch, trouble, attempts, state
):
    calls = []

    def troubled_once(*arguments, progress):
        calls.append(arguments)
        if len(calls) == 1:
            raise trouble
        return ingest.read_requests(*arguments)

    monkeypatch.setattr(steps, "read_requests", troubled_once)
    with prefect_server.connected():
        ending = weekly.weekly(str(write_desk(tmp_path, ["north"])), return_state=True)
    assert (len(calls), ending.type.name) == (attempts, state)


def test_an_expected_error_is_the_runs_one_message_and_reaches_the_caller(tmp_path, prefect_server, api):
    config = write_desk(tmp_path, ["south"], without_effort=["south"])
    with prefect_server.connected(), pytest.raises(InputError, match="assumed_effort") as caught:
        weekly.weekly(str(config))

    [run] = api.runs_of(config)
    assert (run["state_name"], run["state"]["message"]) == ("Failed", str(caught.value))
    eventually(lambda: any("Finished in state Failed" in one["message"] for one in api.logs_of(run)))
    assert not any("Traceback" in line["message"] for line in api.logs_of(run))


def test_a_run_that_plans_nothing_fails_in_prefect_and_keeps_its_exit_status(sasoc, tmp_path, api):
    config = write_desk(tmp_path, ["north"])
    status, stdout, stderr = sasoc("run", config, "--as-of", AS_OF - 52 * WEEK)

    assert status == 0
    assert "Error" not in stderr
    assert stdout.startswith("No plan for the week")
    assert api.runs_of(config)[0]["state_name"] == "Failed"  # which is what an alert waits for


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_a_log_that_has_shrunk_or_is_still_growing_replaces_no_plan(sasoc, tmp_path, out, monkeypatch):
    config, log = write_desk(tmp_path, ["north"]), tmp_path / "log.csv"
    sasoc("run", config)
    published = staffing(out)
    header, *rows = log.read_text().splitlines(keepends=True)
    log.write_text("".join([header, *rows[::2]]))

    assert "has lost" in sasoc("check", config).stdout
    status, _, stderr = sasoc("run", config)
    assert (status, staffing(out)) == (1, published)
    assert "--accept-history" in stderr

    def appending(*arguments):
        with log.open("a") as file:
            file.write(rows[1])
        return jobs.optimise(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(weekly, "optimise", appending)
        status, _, stderr = sasoc("run", config, "--accept-history")
    assert (status, staffing(out)) == (1, published)
    assert "log.csv changed while" in stderr

    assert sasoc("run", config, "--accept-history").status == 0
    assert staffing(out) != published
    assert "has lost" not in sasoc("check", config).stdout


@pytest.mark.slow
def test_what_a_cluster_would_be_sent_holds_no_request_and_no_person(sasoc, tmp_path, out, monkeypatch):
    config = write_desk(tmp_path, ["north"], bottom='[logs.columns]\nresolved_at = "done"\nagent = "by"')
    log = pd.read_csv(tmp_path / "log.csv", parse_dates=["opened_at"])
    done = log["opened_at"] + pd.to_timedelta(log["effort_minutes"].round() + 5, unit="min")
    log.assign(done=done, by=[f"Person{n % 4}" for n in log.index]).to_csv(tmp_path / "log.csv", index=False)
    lengths, sent = [], io.BytesIO()

    class Measuring(cloudpickle.Pickler):
        def persistent_id(self, part):
            if isinstance(part, np.ndarray | pd.DataFrame):
                lengths.extend(part.shape)

    def sending(task, each, options):
        each = list(each)
        Measuring(sent).dump((task, each, serialize_context()))
        return each, [job.failed(ConnectionError()) for job in each]

    monkeypatch.setattr(weekly, "optimise_each", sending)
    sasoc("run", config)
    assert query(out, "SELECT real_attainment IS NOT NULL FROM systems") == [(True,)]
    assert b"north" in sent.getvalue()
    assert b"Person" not in sent.getvalue()
    assert max(lengths) <= WEEK_HOURS < len(log)


@pytest.mark.slow
@pytest.mark.usefixtures("shared_answers")
def test_names_stay_text_in_the_terminal_and_the_file_system(sasoc, tmp_path, out):
    name = " ".join(["../up", *HOSTILE, "{x} 100%"])
    status, stdout, _ = sasoc("run", write_desk(tmp_path, [name]))
    assert status == 0
    assert f"{name}\n  On Monday: " in stdout
    assert {path.name for path in tmp_path.iterdir()} == {"log.csv", "sasoc.toml", "out"}


def test_a_server_that_is_not_there_is_one_message(sasoc, tmp_path, monkeypatch, closed_port):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{closed_port}/api")
    status, _, stderr = sasoc("run", write_desk(tmp_path))
    assert (status, stderr.count("\n")) == (1, 1)
    assert "unset PREFECT_API_URL" in stderr
