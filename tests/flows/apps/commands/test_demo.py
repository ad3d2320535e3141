import shlex
from pathlib import Path

import pytest

from sasoc_flows.apps.demo import generator
from tiny_desk import query, staffing, write_desk

COMMANDS_PAGE = Path(__file__).parents[4] / "docs/reference/commands.md"


@pytest.mark.slow
def test_the_demo_and_the_commands_that_build_on_it(sasoc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A small sample in place of the real one, which has tests of its own.
    monkeypatch.setattr(generator, "write_demo", lambda folder: write_desk(folder, ["unix"]))

    status, stdout, stderr = sasoc("demo")
    assert (status, stderr) == (0, "")
    assert "synthetic" in stdout
    out = tmp_path / "out"
    assert query(out, "SELECT system, status FROM latest_systems") == [("unix", "ok")]
    published = staffing(out)

    lines = [*stdout.splitlines(), *COMMANDS_PAGE.read_text().splitlines()]
    commands = [shlex.split(line)[1:] for line in lines if line.strip().startswith("sasoc ")]
    assert [words[0] for words in commands] == ["sql", "ui", "run", "evaluate", "outlook"]
    assert commands.pop(1) == ["ui", "out/demo/sasoc.toml", "--output", "out"]  # it would never end
    for words in commands:
        status, stdout, stderr = sasoc(*words)
        assert status == 0, stderr
        assert "unix" in stdout
    assert staffing(out) == published
