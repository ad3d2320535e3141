"""What stands after a run that planned nothing, and after `sasoc withdraw`."""

import pytest

from made_up import made_up_result, made_up_run, without_plan
from sasoc_flows.output.report.files import write_report
from sasoc_flows.store.publishing import publish
from tiny_desk import query, write_desk


@pytest.fixture
def config(tmp_path):
    return write_desk(tmp_path, ["north"])


def run(output, run_id, *systems, **when):
    publish(output, made_up_run(run_id, *systems, **when))
    return write_report(output, run_id).page


def latest(output, suffix="html"):
    return (output / "reports" / f"latest.{suffix}").read_text()


def standing(output):
    return query(output, "SELECT system, run_id, stale FROM latest_systems")


@pytest.mark.parametrize("configured", [("desk",), ("renamed",)])
@pytest.mark.slow
def test_a_run_without_a_plan_displaces_nothing(tmp_path, configured):
    run(tmp_path, "good")
    staffing = latest(tmp_path, "csv")
    run(tmp_path, "a-year-late", without_plan(*configured, "skipped"), week=52, hour=1, configured=configured)

    assert latest(tmp_path, "csv") == staffing
    assert "run good," in latest(tmp_path)
    assert "The reason why there is no plan" in latest(tmp_path)
    assert ("desk", "good", configured == ("desk",)) in standing(tmp_path)

    assert run(tmp_path, "next", week=1, hour=2).name == "latest.html"
    assert standing(tmp_path) == [("desk", "next", False)]
    assert "run next," in latest(tmp_path)
    assert "The reason why there is no plan" not in latest(tmp_path)


@pytest.mark.slow
def test_a_withdrawn_run_leaves_the_views_and_the_files(sasoc, config, tmp_path):
    output = tmp_path / "out"
    run(output, "good")
    staffing = latest(output, "csv")
    own_report = run(output, "wrong", made_up_result(staffing=[[1, 1, 1]] * 3), week=52, hour=1)
    assert latest(output, "csv") != staffing

    status, printed, _ = sasoc("withdraw", config, "wrong")

    assert status == 0
    assert "from run good" in printed
    assert standing(output) == [("desk", "good", False)]
    assert query(output, "SELECT DISTINCT run_id FROM weekly_recommendations") == [("good",)]
    assert query(output, "SELECT count(*) FROM recommendations WHERE run_id = 'wrong'") == [(9,)]
    assert latest(output, "csv") == staffing
    assert "was withdrawn" in next(own_report.parent.glob("*_wrong.html")).read_text()
    assert sasoc("withdraw", config, "wrong").status == 0

    assert "No plan stands" in sasoc("withdraw", config, "good").stdout
    assert not list(own_report.parent.glob("latest.*"))


@pytest.mark.parametrize(("run_id", "said"), [("nothing", "There is no run"), ("tried", "is a trial")])
def test_only_a_run_that_stood_can_be_withdrawn(sasoc, config, tmp_path, run_id, said):
    publish(tmp_path / "out", made_up_run("tried", trial=True))
    status, _, error = sasoc("withdraw", config, run_id)
    assert status == 2
    assert said in error
