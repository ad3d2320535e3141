import re
import shlex
from pathlib import Path

import pytest

from sasoc_flows.store.queries import ask

pytestmark = pytest.mark.slow

REPOSITORY = Path(__file__).parents[2]
TUTORIAL = (REPOSITORY / "docs/tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?:Add to `(\S+)`:\n\n)?```\w+\n(.+?)```", TUTORIAL, re.S)


def follow_the_tutorial(sasoc):
    """Does what each block says, but with a small search. Yields each command's name and output."""
    for file, block in BLOCKS:
        if file:
            with Path(file).open("a") as opened:
                opened.write(block + ("[search]\niterations = 20\n" if file == "sasoc.toml" else ""))
            continue
        for prompt, program, *arguments in map(shlex.split, block.splitlines()):
            assert prompt == "$"
            if program == "python":
                exec(arguments[1].replace("'data/", f"'{REPOSITORY}/data/"))
                continue
            status, stdout, stderr = sasoc(*arguments)
            assert (program, status) == ("sasoc", 0), stderr
            yield arguments[0], stdout + stderr


def test_the_tutorial_runs_and_what_it_says_is_so(sasoc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = list(follow_the_tutorial(sasoc))
    init, check, validate, _, places, proposal, busier, _, decision, roster = (output for _, output in steps)

    assert "GUESS" in init
    assert "Effort is estimated" in check
    assert "workplace: matches" in validate
    assert "Where today's staffing would fall short" in Path("out/reports/latest.html").read_text("utf-8")
    assert len(places.splitlines()) == 2 + 9
    assert "this staffing misses" in proposal
    assert "this staffing misses" in busier

    today, contract = ([float(cell) for cell in line.split()] for line in decision.splitlines()[2:])
    assert all(before < after for before, after in zip(today, contract, strict=True))
    assert ask(Path("out"), "SELECT status, workers FROM latest_systems")[1] == [("ok", today[1])]

    assert "It breaks no rule" in roster
    calendars = list(Path("out/rosters/workplace/calendars").glob("*.ics"))
    assert ask(Path("out"), "SELECT count(DISTINCT person) FROM latest_roster")[1] == [(len(calendars),)]
    assert len(calendars) >= today[1]
