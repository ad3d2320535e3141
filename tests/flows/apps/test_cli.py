import os
import subprocess
import sys

import pytest

from processes import SASOC
from sasoc_flows.text.escaping import plain
from tiny_desk import write_desk

HEAVY = {"prefect", "pandas", "pandera", "numba", "scipy", "numpy", "duckdb"}


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *SASOC[1:], *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


@pytest.mark.parametrize("command", [(), ("run",), ("evaluate",), ("serve",), ("demo",)])
def test_help_loads_no_heavy_library(command):
    loaded = imported_by(*command, "--help")
    assert "cyclopts" in loaded
    assert not loaded & HEAVY


def test_every_listed_command_has_its_help(sasoc):
    listing = sasoc("--help").stdout
    for command in "demo", "init", "check", "run", "evaluate", "backtest", "report", "sql", "serve":
        assert f" {command} " in listing
        assert f"Usage: sasoc {command}" in sasoc(command, "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["rnu"], "run"),
        (["evaluate"], "CONFIG"),
        (["evaluate", "sasoc.toml", "--system", "north"], "--staffing"),
        (["serve", "sasoc.toml", "--port", "70000"], "65535"),
        (["serve", "sasoc.toml", "--prot", "1"], "--prot"),
        (["serve", "absent.toml"], "absent.toml"),
        (["evaluate", "c.toml", "--system", "x", "--staffing", "s", "--as-of", "6/7/26"], "year-month-day"),
    ],
)
def test_a_wrong_command_is_one_line_and_status_2(sasoc, arguments, named):
    status, stdout, stderr = sasoc(*arguments)
    assert (status, stdout) == (2, "")
    assert named in stderr
    assert stderr.count("\n") == 1


def test_only_one_of_several_systems_must_be_named(sasoc, tmp_path):
    staffing = tmp_path / "staffing.csv"
    refused = sasoc("design", write_desk(tmp_path, ["north", "south"]))
    assert (refused.status, "north and south. Name one with --system" in refused.stderr) == (2, True)

    (alone := tmp_path / "alone").mkdir()
    config = write_desk(alone, ["north"])
    staffing.write_text("shift,skill,workers\nearly,senior,3\n")
    assert sasoc("evaluate", config, "--staffing", staffing).stdout.startswith("north in the week")


@pytest.mark.slow
def test_a_reader_that_leaves_early_causes_no_complaint(tmp_path):
    command = [*SASOC, "check", write_desk(tmp_path), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 141


@pytest.mark.slow
def test_a_name_that_the_terminal_cannot_show_is_spelled_out(tmp_path):
    command = [*SASOC, "check", write_desk(tmp_path, ["Müller"])]
    shown = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert shown.returncode == 0
    assert rb"M\xfcller" in shown.stdout


def test_control_characters_are_spelled_out():
    assert plain("a\x1b[2Jb\nc\u202ed [red] é") == "a\\x1b[2Jb\\nc\\u202ed [red] é"
