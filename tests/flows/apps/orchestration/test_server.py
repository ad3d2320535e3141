"""Who may use the servers that SASOC starts."""

import os

import httpx
import pytest

from sasoc_flows.apps.orchestration.environment import prepare_environment
from sasoc_flows.apps.orchestration.server import server_for_one_run, server_with_ui
from sasoc_flows.errors import SasocError


@pytest.mark.slow
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),  # through a tunnel
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, 403),
        ({"Host": "[unclosed"}, 403),
    ],
)
def test_only_its_own_pages_reach_the_api(prefect_server, headers, status):
    answer = httpx.post(
        f"{prefect_server.api_url}/flows/count", headers=headers, timeout=None, trust_env=False
    )
    assert answer.status_code == status


@pytest.mark.slow
def test_the_server_of_one_run_wants_its_login_and_then_ends():
    with server_for_one_run() as server, server.connected():
        url = f"{server.api_url}/flows/count"
        with httpx.Client(timeout=None, trust_env=False) as client:
            assert client.post(url).status_code == 401
            assert client.post(url, auth=tuple(server.login.split(":"))).status_code == 200
    assert server.process.returncode == 0


@pytest.mark.slow
def test_a_login_in_the_env_file_is_the_servers(tmp_path, monkeypatch):
    (tmp_path / ".env").write_text("PREFECT_SERVER_API_AUTH_STRING=ann:secret\n")
    monkeypatch.chdir(tmp_path)
    with server_with_ui("127.0.0.1", 0) as server, server.connected():
        assert server.login == "ann:secret"
        assert httpx.post(f"{server.api_url}/flows/count", trust_env=False).status_code == 401


@pytest.mark.slow
def test_a_ruined_history_is_one_message_that_names_its_folder(tmp_path, monkeypatch):
    (tmp_path / "prefect.db").write_text("not a database " * 99)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    with pytest.raises(SasocError) as refusal, server_for_one_run() as server, server.connected():
        pass
    assert "not a database" in str(refusal.value)
    assert str(tmp_path) in str(refusal.value)


def test_the_environment_keeps_the_users_choices_and_spares_loopback_from_a_proxy(tmp_path, monkeypatch):
    chosen = {
        "XDG_STATE_HOME": str(tmp_path),
        "NO_PROXY": "intranet",
        "PREFECT_SERVER_LOGGING_LEVEL": "DEBUG",
    }
    monkeypatch.setattr(os, "environ", chosen)
    prepare_environment()
    assert chosen["PREFECT_HOME"] == str(tmp_path / "sasoc")
    assert chosen["no_proxy"] == "intranet,127.0.0.1"
    assert (chosen["DO_NOT_TRACK"], chosen["PREFECT_SERVER_LOGGING_LEVEL"]) == ("1", "DEBUG")
