"""A question's options reach the command, the API and the flow, and so does its answer."""

import inspect
from datetime import timedelta

import pytest
from prefect.client.orchestration import get_client

import sasoc as api
from sasoc_flows.allocate import allocate
from sasoc_flows.answers.questions import QUESTIONS
from sasoc_flows.replan import replan
from tiny_desk import AS_OF, write_desk


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_option_is_explained_in_the_help_and_the_api(sasoc, name):
    shown = " ".join(sasoc(name, "--help").stdout.replace("│", " ").split())
    function = getattr(api, name)
    for key, option in QUESTIONS[name].options().items():
        assert option.help in shown
        assert (option.help in function.__doc__) == (key in inspect.signature(function).parameters)


def test_the_form_says_what_an_empty_field_means():
    staffing = replan.parameters.properties["staffing"]["description"]
    assert staffing.endswith("roster, or else its published plan. The file is on the server.")


@pytest.mark.slow
def test_the_flows_show_their_answers(prefect_server, tmp_path):
    config = str(write_desk(tmp_path, ["north"], end=AS_OF + timedelta(days=3)))
    (tmp_path / "roster.csv").write_text("shift,skill,workers\nearly,senior,3\nlate,senior,3\n")
    start = f"{AS_OF + timedelta(days=2)} 12:00"
    with prefect_server.connected():
        states = {
            "allocation-summary": allocate(config, workers=6, return_state=True),
            "replan-north-summary": replan(
                config, "north", start, ["early=2"], staffing="roster.csv", return_state=True
            ),
        }
        with get_client(sync_client=True) as client:
            artifacts = {artifact.key: artifact.data for artifact in client.read_artifacts()}
    for key, state in states.items():
        assert state.is_completed()
        assert f"**{state.message}**" in artifacts[key].replace("\\", "")
        assert "| Workers |" in artifacts[key]
