"""Whatever becomes of the outlook, the week is published, and a warning says why."""

from dataclasses import replace

import pytest

from made_up import made_up_run
from sasoc_engine.week.planning import staff
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import prepare_jobs
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.answers.outlook_job import refresh_outlook
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.output.report.files import write_report
from sasoc_flows.store.publishing import publish
from sasoc_flows.wording import warnings_of
from tiny_desk import query, write_desk

HIRING = "[systems.north.hiring]\nemployed = { senior = 2 }\n"


def go_on(stage, share):
    pass


def run_out_of_memory(*_, **__):
    raise MemoryError


def weekly_job(folder, keys=""):
    options = resolve_options(load_config(write_desk(folder, ["north"], bottom=keys + HIRING)), Choices())
    [job] = prepare_jobs(options, read_requests(options.config, options.as_of), with_outlooks=True)
    return job


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    return weekly_job(tmp_path_factory.mktemp("desk"))


@pytest.fixture(scope="module")
def week(job):
    return staff(job.desk)


@pytest.fixture(scope="module")
def whole(job, week):
    return refresh_outlook(job.outlook, week, job.desk.settings, go_on)


def warning_of(result):
    [warning] = [text for text in warnings_of(result.findings) if "outlook was not refreshed" in text]
    assert (result.status, result.outlook) == ("ok", None)
    return warning


def test_an_absurd_change_costs_the_outlook_alone(tmp_path, week):
    job = weekly_job(tmp_path, "known_changes = [{ start = 2026-05-04, weekly_requests = 1e7 }]\n")

    assert job.desk
    assert "`known_changes` of 2026-05-04" in warning_of(
        refresh_outlook(job.outlook, week, job.desk.settings, go_on)
    )


@pytest.mark.parametrize("step", ["forecast_volume", "people_curve", "notes_on"])
def test_a_fault_in_making_it_is_a_warning(tmp_path, monkeypatch, week, step):
    monkeypatch.setattr(f"sasoc_flows.answers.outlook_job.{step}", run_out_of_memory)
    job = weekly_job(tmp_path)

    assert "MemoryError" in warning_of(refresh_outlook(job.outlook, week, job.desk.settings, go_on))


def test_a_cancel_still_cancels(job, week):
    def cancel(stage, share):
        raise SasocError("The run was cancelled.")

    with pytest.raises(SasocError, match="cancelled"):
        refresh_outlook(job.outlook, week, job.desk.settings, cancel)


def test_an_outlook_that_cannot_be_stored_leaves_no_part_of_itself(tmp_path, whole):
    curve = replace(whole.outlook.curve, planned_staffing=whole.outlook.curve.planned_staffing * 2**40)
    too_large = replace(whole, outlook=replace(whole.outlook, curve=curve))

    run = publish(tmp_path, made_up_run("run", too_large))

    assert "Conversion" in warning_of(run.systems[0])
    assert query(tmp_path, "SELECT status FROM latest_systems") == [("ok",)]
    assert query(tmp_path, "SELECT count(*) FROM outlooks") == [(0,)]
    assert ("outlook_not_refreshed",) in query(tmp_path, "SELECT kind FROM latest_findings")


@pytest.mark.slow
def test_an_outlook_that_cannot_be_drawn_is_left_out_of_the_report(tmp_path, monkeypatch, whole):
    publish(tmp_path, made_up_run("run", whole))
    assert "The year ahead" in write_report(tmp_path).page.read_text(encoding="utf-8")

    monkeypatch.setattr("sasoc_flows.output.report.charts.people_ahead", run_out_of_memory)
    drawn = write_report(tmp_path).page
    page = drawn.read_text(encoding="utf-8")

    assert drawn.name == "latest.html"
    assert "The year ahead" not in page
    assert "could not be drawn" in page
    assert "MemoryError" in page
