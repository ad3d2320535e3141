"""Questions after a run take its fit, but only while that is the fit which they would make themselves."""

import os

import pytest

from sasoc_flows.answers import logs
from tiny_desk import write_desk


@pytest.fixture
def reads(monkeypatch):
    """Has an entry for each time that a question has read the logs."""
    calls, read = [], logs.read_requests
    monkeypatch.setattr(
        logs, "read_requests", lambda *given, **named: calls.append(1) or read(*given, **named)
    )
    return calls


@pytest.fixture
def config(sasoc, tmp_path, monkeypatch, shared_answers):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    config = write_desk(tmp_path, ["north"])
    assert sasoc("run", config).status == 0
    return config


def evaluate(sasoc, config, *options):
    plan = config.parent / "out" / "reports" / "latest.csv"
    return sasoc("evaluate", config, "--system", "north", "--staffing", plan, "--json", *options)


@pytest.mark.slow
def test_the_answers_are_those_of_a_new_fit(sasoc, config, reads, tmp_path):
    def answers():
        return [
            evaluate(sasoc, config, "--volume-factor", 1.2),
            sasoc("allocate", config, "--json"),
            sasoc("outlook", config, "--weeks", 4).stdout,
        ]

    from_the_run = answers()
    assert not reads
    for kept in (tmp_path / "cache" / "sasoc").glob("*.pickle"):
        kept.write_bytes(kept.read_bytes()[:100])
    assert answers() == from_the_run
    assert len(reads) == 2


def test_a_changed_log_or_configuration_is_fitted_again(sasoc, config, reads):
    before, text = evaluate(sasoc, config), config.read_text()
    config.write_text(text.replace("[defaults]", "[defaults]\nvolume_factor = 2"))
    assert evaluate(sasoc, config) != before

    config.write_text(text)
    assert (evaluate(sasoc, config), len(reads)) == (before, 1)

    log = config.with_name("log.csv")
    state = log.stat()
    log.write_bytes(log.read_bytes())
    os.utime(log, ns=(state.st_atime_ns, state.st_mtime_ns))  # as a copy that keeps the times would
    evaluate(sasoc, config)
    assert len(reads) == 2
