"""Times each command, API function and page action, on the desks of `timed_desks.py`.

python -m benchmarks.speed [--beside OTHER_SASOC] [--only ACTION,...] [DESK]...

Each action is a fresh process, or a request to a running page. Those after `run` find its results, as a
user's would. Given the path of another installed `sasoc` command, the two take turns.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from tomllib import loads

import httpx
import pandas as pd
import psutil

from benchmarks.processes import OURS, measure
from benchmarks.tables import print_table
from benchmarks.timed_desks import DESKS

_USUAL = "bank", "uci", "centre", "five-people"
_Action = Callable[[], tuple[float, float]]  # gives its seconds and gigabytes


class _Installed:
    """One installation on its own copy of a desk. A question about one system is about the first."""

    def __init__(self, sasoc: Path, home: Path, desk: str) -> None:
        self._sasoc, self._home = sasoc, home
        self._config = DESKS[desk](Path(tempfile.mkdtemp(dir=home)) / "desk", sasoc)
        self._staffing = self._config.with_name("staffing.txt")
        settings = loads(self._config.read_text(encoding="utf-8"))
        self._system = next(iter(settings["systems"]))
        self._midweek = f"{settings['as_of'] - timedelta(days=4)} 10:00"

    def actions(self) -> dict[str, _Action]:
        command, api = partial(partial, self._command), partial(partial, self._api)
        system = "--system", self._system
        staffing = "--staffing", self._staffing
        name, file = repr(self._system), repr(str(self._staffing))
        return {
            "check": command("check"),
            "validate": command("validate"),
            "run": self._run,
            "evaluate": command("evaluate", *system, *staffing),
            "allocate": command("allocate"),
            "outlook": command("outlook"),
            "backtest": command("backtest", "--weeks", 2),
            "design": command("design", *system),
            "replan": command("replan", *system, *staffing, "--from", self._midweek),
            "roster": self._roster,
            "report": command("report"),
            "sql": command("sql", "FROM latest_systems"),
            "api.check": api("check(config)"),
            "api.validate": api("validate(config)"),
            "api.plan": api("plan(config)"),
            "api.evaluate": api(f"evaluate(config, {name}, {file})"),
            "api.fit": api(f"fit(config, {name}).evaluate({file})"),
            "api.allocate": api("allocate(config)"),
            "api.outlook": api("outlook(config)"),
            "api.backtest": api("backtest(config, weeks=2)"),
            "api.design": api(f"design(config, {name})"),
            "page.open": partial(self._page, "GET", "plans/system"),
            "page.first": partial(self._page, "GET", "plans/answers", is_whole=False),
            "page.settled": partial(self._page, "GET", "plans/answers"),
            "page.cheapest": partial(self._page, "POST", "plans/cheapest"),
            "page.best": partial(self._page, "POST", "plans/best"),
            "page.save": partial(self._page, "POST", "plans/save"),
        }

    def _command(self, name: str, *options: object) -> tuple[float, float]:
        return measure([self._sasoc, name, self._config, *options], self._home)

    def _api(self, call: str) -> tuple[float, float]:
        program = f"import sasoc; config = {str(self._config)!r}; sasoc.{call}"
        return measure([self._sasoc.with_name("python"), "-P", "-c", program], self._home)

    def _run(self) -> tuple[float, float]:
        measured = self._command("run")
        plan = pd.read_csv(self._config.parent / "out" / "reports" / "latest.csv")
        plan.loc[plan["system"] == self._system, ["shift", "skill", "workers"]].to_csv(
            self._staffing, index=False
        )
        return measured

    def _roster(self) -> tuple[float, float]:
        """Four weeks for as many full-timers as the plan has places."""
        plan = pd.read_csv(self._staffing)
        people = pd.DataFrame({"skill": plan["skill"].repeat(plan["workers"]).to_numpy(), "hours": 40})
        people.to_csv(self._config.with_name("people.txt"), index_label="person")
        config = self._config.with_name("rostered.toml")
        section = f'\n[systems.{json.dumps(self._system)}.roster]\npeople = "people.txt"\n'
        config.write_text(self._config.read_text(encoding="utf-8") + section, encoding="utf-8")
        return measure([self._sasoc, "roster", config, "--system", self._system], self._home)

    def _page(self, method: str, address: str, is_whole: bool = True) -> tuple[float, float]:
        """With one person more in the first cell, after another change has warmed the server up."""
        first, *others = pd.read_csv(self._staffing)["workers"].tolist()
        with self._serving() as (server, client):
            for more, request in (2, ("GET", "plans/answers")), (1, (method, address)):
                fields = {"name": self._system, "workers": [first + more, *others], "note": "timed"}
                began = time.perf_counter()
                with client.stream(*request, params=fields) as response:
                    for line in response.raise_for_status().iter_lines():
                        if more == 1 and not is_whole and '"html"' in line:
                            break
            return time.perf_counter() - began, server.memory_info().rss / 1e9

    @contextmanager
    def _serving(self) -> Iterator[tuple[psutil.Process, httpx.Client]]:
        words = [str(self._sasoc), "ui", str(self._config), "--port", "0"]
        with psutil.Popen(words, stdout=subprocess.PIPE, text=True) as server:
            try:
                site = server.stdout.readline().split()[-1]
                headers = {"Origin": site.rstrip("/")}
                with httpx.Client(base_url=site, headers=headers, trust_env=False, timeout=600) as client:
                    yield server, client
            finally:
                server.terminate()


def _rows(homes: dict[Path, Path], desk: str, only: list[str]) -> Iterator[list[str]]:
    installed = [_Installed(sasoc, home, desk).actions() for sasoc, home in homes.items()]
    for name in installed[0]:
        if only and name != "run" and not name.startswith(tuple(only)):
            continue
        measured = []
        for actions in installed:
            with suppress(subprocess.CalledProcessError):  # a release may lack the command
                measured.append(actions[name]())
                continue
            break
        cells = [f"{seconds:.2f} s, {gigabytes:.2f} GB" for seconds, gigabytes in measured] or ["Fails"]
        yield [desk, name, *cells, *(f"{measured[0][0] / seconds:.2f}" for seconds, _ in measured[1:])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desks", nargs="*", help=f"of {', '.join(DESKS)}")
    parser.add_argument("--beside", type=Path, metavar="OTHER_SASOC")
    parser.add_argument("--only", default="", help="the beginnings of actions' names; `run` always runs")
    options = parser.parse_args()
    only = list(filter(None, options.only.split(",")))
    with tempfile.TemporaryDirectory() as folder:
        homes = {sasoc: Path(tempfile.mkdtemp(dir=folder)) for sasoc in (OURS, options.beside) if sasoc}
        for sasoc, home in homes.items():  # the first run compiles, and sets up Prefect's own database
            _Installed(sasoc, home, "five-people").actions()["run"]()
        rows = (row for desk in options.desks or _USUAL for row in _rows(homes, desk, only))
        print_table(["Desk", "Action", "This", *(["The other", "Ratio"] if options.beside else [])], rows)


if __name__ == "__main__":
    main()
