import json
import os
import subprocess
import sys

import pytest

import ticket_exports
from ticket_exports import tickets

pytestmark = pytest.mark.usefixtures("shared_answers")


@pytest.mark.slow
@pytest.mark.parametrize("vendor", ["servicenow", "jira", "zendesk", "freshdesk"])
def test_from_an_export_to_a_recommendation_in_two_commands(sasoc, tmp_path, monkeypatch, vendor):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "export").write_bytes(getattr(ticket_exports, vendor)(tickets(300)))

    drafted = sasoc("init", "export")
    assert drafted.status == 0
    assert all(f"\n  {guess}: " in drafted.stdout for guess in ("timezone", "shifts", "slas"))
    assert sasoc("run", "sasoc.toml").status == 0

    query = "SELECT system, status, workers > 0 AS staffed FROM latest_systems"
    stored = json.loads(sasoc("sql", "sasoc.toml", query, "--format", "json").stdout)
    assert stored == [{"system": "unix", "status": "ok", "staffed": True}]
    assert not [path for path in (tmp_path / "out").rglob("*.*") if b"Secret" in path.read_bytes()]


@pytest.mark.slow
def test_a_name_with_accents_is_found_under_an_ascii_locale(tmp_path):
    (tmp_path / "März.csv").write_bytes(ticket_exports.jira(tickets(50)))
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    code = "import sys; from sasoc_flows.apps.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "init", "März.csv"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | locale, check=True, capture_output=True)
    assert 'paths = ["März.csv"]' in (tmp_path / "sasoc.toml").read_text(encoding="utf-8")


def test_a_configuration_is_never_overwritten(sasoc, tmp_path):
    (tmp_path / "export.csv").write_bytes(ticket_exports.jira(tickets(50)))
    config = tmp_path / "elsewhere" / "desk.toml"
    assert sasoc("init", tmp_path / "export.csv", "--config", config).status == 0
    assert sasoc("check", config).status == 0
    config.write_text("mine")
    again = sasoc("init", tmp_path / "export.csv", "--config", config)
    assert (again.status, config.read_text()) == (2, "mine")
    assert "--config" in again.stderr


@pytest.mark.parametrize(
    "content", [b"", b"Number,Created\n", b"Number,Priority\n1,Low\n", bytes(range(256))]
)
def test_a_wrong_export_gives_one_message_and_no_file(sasoc, tmp_path, content):
    (tmp_path / "export.csv").write_bytes(content)
    refused = sasoc("init", tmp_path / "export.csv", "--config", tmp_path / "sasoc.toml")
    assert (refused.status, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert "export.csv" in refused.stderr
    assert not (tmp_path / "sasoc.toml").exists()
