import gzip
import json

import pytest

from sasoc_flows.inputs.ingest import limits
from ticket_exports import HEADER, SYSTEM, as_csv, config_text, rows_of, save, tickets
from tiny_desk import AS_OF, write_desk

TICKETS = tickets(1200, hours=(9, 10), days=1) + [t._replace(number=t.number + 5000) for t in tickets(1200)]
LOG = as_csv(rows_of(TICKETS))


@pytest.fixture
def config(tmp_path):
    save(
        tmp_path,
        {"log.csv": LOG + "1,soon,unix,Acme,P1,low,5\n2,2026-03-10 09:00,[red]\x1b[2J,Acme,P1,low,5\n"},
    )
    systems = SYSTEM + SYSTEM.replace("unix", "network") + "[search]\niterations = 20"
    (tmp_path / "sasoc.toml").write_text(config_text(system=systems))
    return tmp_path / "sasoc.toml"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_json_describes_the_fit_and_nothing_is_written(sasoc, config):
    before = files_in(config.parent)
    checked = sasoc("check", config, "--json")
    found = json.loads(checked.stdout)
    assert (checked.status, checked.stderr, files_in(config.parent)) == (0, "", before)
    unix, network = found["systems"].values()
    assert (unix["requests"], unix["peak_hour_of_week"], found["rejected"]) == (2400, 9, 1)
    assert unix["weekly_requests"] == pytest.approx(600, rel=0.1)
    assert unix["mean_effort_minutes"] == pytest.approx(sum(t.seconds for t in TICKETS) / 2400 / 60, rel=0.02)
    assert (network["requests"], network["weekly_requests"]) == (0, None)
    assert any(warning.startswith("network: Skipped") for warning in found["warnings"])


def test_the_screen_accounts_for_every_row_and_shows_the_diagnostics(sasoc, config):
    screen = sasoc("check", config).stdout
    total, *outcomes = (int(line.split()[0].replace(",", "")) for line in screen.splitlines()[:7])
    assert total == sum(outcomes) == 2402
    assert "logs/log.csv, line 2402: opened_at is no date and time" in screen
    assert '"[red]\\x1b[2J"' in screen
    diagnostics = json.loads(sasoc("check", config, "--json").stdout)["systems"]["unix"]["diagnostics"]
    assert diagnostics
    assert all(each["message"] in screen for each in diagnostics)


def test_as_of_cuts_the_history(sasoc, config):
    found = json.loads(sasoc("check", config, "--json", "--as-of", "2026-03-30").stdout)
    assert found["rows"]["outside_history"] == sum(f"{t.opened}" >= "2026-03-30" for t in TICKETS)


@pytest.mark.slow
def test_a_wrong_log_gives_one_message_and_leaves_earlier_results_alone(sasoc, config, monkeypatch):
    assert sasoc("run", config).status == 0
    results = files_in(config.parent / "out")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    wrong = {
        "is empty": "",
        "no rows below the header": HEADER,
        'no column "opened_at"': LOG.replace("opened_at", "when"),
        "not a text file": bytes(range(256)),
        "unpacks to more than the limit": gzip.compress(LOG.encode() + b"\n" * 2**20),
    }
    for message, content in wrong.items():
        save(config.parent, {"log.csv": content})
        for command in ("check", "run"):
            refused = sasoc(command, config)
            assert (refused.status, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
            assert message in refused.stderr
    assert files_in(config.parent / "out") == results


def test_an_output_that_a_run_could_not_use_is_a_warning(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], top=f'as_of = {AS_OF}\noutput = "log.csv/out"')
    status, _, stderr = sasoc("check", config)
    assert status == 0
    assert "A run would stop" in stderr
