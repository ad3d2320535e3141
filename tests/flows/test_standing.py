"""After any sequence of runs, choices, withdrawals and kills, every way of reading shows the same plans."""

import csv
import io
import re
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from python_calamine import CalamineWorkbook
from starlette.testclient import TestClient

from made_up import MONDAY, made_up_result, made_up_run, made_up_system, without_plan
from sasoc_engine.decisions.outlook.forecast import VolumeAssumptions, forecast_volume
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.apps.cli import main
from sasoc_flows.apps.ui.app import create_app
from sasoc_flows.output.report import files
from sasoc_flows.store import outlooks
from sasoc_flows.store.chosen import Chosen, store_chosen
from sasoc_flows.store.desks import stored_desk
from sasoc_flows.store.publishing import publish
from sasoc_flows.store.tables import outlook as outlook_tables
from sasoc_flows.store.withdrawals import withdraw_run
from tiny_desk import query

pytestmark = pytest.mark.slow

NAMES = "desk", "network"
SOME_SYSTEMS = st.sampled_from([NAMES, NAMES[:1], NAMES[1:]])
# So many report files are saved before the process dies. None lets it live.
KILLS = st.sampled_from([None, None, 0, 1, 4, 5])


class KilledError(BaseException):
    pass


def outlook_of(name, requests):
    """Its forecast is made from so many requests a day."""
    counts = DailyCounts(MONDAY - timedelta(weeks=8), np.full(56, float(requests)))
    return Outlook(made_up_system(name), MONDAY, 4, forecast_volume(counts, VolumeAssumptions(), MONDAY))


def with_one_person(outlook, weeks_of=outlook_tables.weeks_of):
    return [replace(week, people_to_employ=1) for week in weeks_of(outlook)]


class Standing(RuleBasedStateMachine):
    """Each staffing and each outlook has a size of its own, by which it is known wherever it shows."""

    def __init__(self):
        super().__init__()
        self.output = Path(tempfile.mkdtemp(prefix="sasoc-tests-"))
        self.page = TestClient(create_app(self.output, None), base_url="http://127.0.0.1")
        self.steps = 0
        self.plans = []  # of run id, system, week, workers and need, in the order of their making
        self.outlooks = []  # of run id, system and weekly requests

    def teardown(self):
        shutil.rmtree(self.output)

    def result(self, name):
        self.steps += 1
        return made_up_result(name, staffing=((self.steps, 3, 1), (3, 2, 1), (0, 0, 2)))

    def standing(self):
        return {plan[1]: plan for plan in sorted(self.plans, key=lambda plan: plan[2])}

    def draw(self, kill, write):
        saved, save = iter(range(99)), Path.replace

        def dying(draft, path):
            if next(saved) == kill:
                raise KilledError
            return save(draft, path)

        with patch.object(Path, "replace", dying), suppress(KilledError):
            write()

    @initialize()
    def first_run(self):
        self.weekly_run(NAMES, 0, "plans", None)

    @rule(
        names=SOME_SYSTEMS,
        week=st.integers(0, 2),
        ending=st.sampled_from(["plans", "plans", "fails", "trial"]),
        kill=KILLS,
    )
    def weekly_run(self, names, week, ending, kill):
        results = [self.result(name) for name in names]
        run_id = f"run-{self.steps}"
        if ending == "plans":
            sizes = [result.recommendation.score.workers for result in results]
            self.plans += [(run_id, name, week, size, size) for name, size in zip(names, sizes, strict=True)]
        elif ending == "fails":
            results = map(without_plan, names)
        when = {"week": week, "started_at": datetime.now(UTC)}
        publish(self.output, made_up_run(run_id, *results, trial=ending == "trial", **when))
        self.draw(kill, lambda: files.write_report(self.output, run_id))

    @precondition(lambda self: self.plans)
    @rule(place=st.integers(0, 1), trial=st.booleans(), kill=KILLS)
    def choice(self, place, trial, kill):
        standing = list(self.standing().values())
        based_on, name, week, _, need = standing[place % len(standing)]
        result = replace(self.result(name), fit=None, check=None)
        chosen = Chosen(stored_desk(self.output, name, based_on), 1, 1, None, result, ())
        run_id = store_chosen(self.output, based_on, chosen, "mine", trial=trial)
        if not trial:
            self.plans.append((run_id, name, week, result.recommendation.score.workers, need))
        self.draw(kill, lambda: files.write_report(self.output, run_id))

    @rule(name=st.sampled_from(NAMES), kill=KILLS)
    def outlook(self, name, kill):
        self.steps += 1
        with patch.object(outlook_tables, "weeks_of", with_one_person):
            outlooks.store_outlooks(self.output, [outlook_of(name, 100 * self.steps)], datetime.now(UTC))
        [(run_id,)] = query(self.output, "SELECT run_id FROM outlooks ORDER BY made_at DESC LIMIT 1")
        self.outlooks.append((run_id, name, 700 * self.steps))
        self.draw(kill, lambda: files.write_latest(self.output))

    @precondition(lambda self: self.plans)
    @rule(place=st.integers(0, 9), kill=KILLS)
    def withdrawal(self, place, kill):
        made = [*self.outlooks, *self.plans][::-1]
        run_id = made[place % len(made)][0]
        withdraw_run(self.output, run_id)
        self.plans = [plan for plan in self.plans if plan[0] != run_id]
        self.outlooks = [one for one in self.outlooks if one[0] != run_id]
        self.draw(kill, lambda: files.write_latest(self.output))

    @invariant()
    def all_agree(self):
        if self.steps % 2:  # A command and a request each mend the files.
            assert main(["sql", "sasoc.toml", "SELECT 1", "--output", str(self.output)]) == 0
        else:
            assert self.page.get("/").status_code == 200
        workers = {name: plan[3] for name, plan in self.standing().items()}
        needs = {name: plan[4] for name, plan in self.standing().items()}
        views = query(self.output, "SELECT system, sum(workers) FROM latest_recommendations GROUP BY ALL")
        assert dict(views) == workers

        saved = {path.suffix[1:]: path.read_bytes() for path in self.output.glob("reports/latest.*")}
        if not query(self.output, "FROM latest_runs"):
            assert not saved
            return
        downloads = {suffix: self.page.get(f"/reports/latest.{suffix}").content for suffix in files.SUFFIXES}
        assert (saved["csv"], saved["xlsx"]) == (downloads["csv"], downloads["xlsx"])
        assert saved["html"].startswith(downloads["html"])

        rows = list(csv.DictReader(io.StringIO(saved["csv"].decode())))
        in_csv = {
            row["system"]: sum(int(r["workers"]) for r in rows if r["system"] == row["system"])
            for row in rows
        }
        assert in_csv == workers
        for html in saved["html"].decode(), self.page.get("/").text:
            shown = re.findall(r'>(\w+)</a></th>.*?"Need"><b>([^<]*)', html, re.DOTALL)
            assert {
                name: int(need.rstrip("\N{DAGGER}")) for name, need in shown if need[0].isdigit()
            } == needs

        book = CalamineWorkbook.from_filelike(io.BytesIO(saved["xlsx"]))
        lines = book.get_sheet_by_name("Outlook").to_python()[1:] if "Outlook" in book.sheet_names else []
        listed = {name for (name,) in query(self.output, "SELECT system FROM latest_runs")}
        expected = {name: requests for _, name, requests in self.outlooks if name in listed}
        assert {line[0]: line[2] for line in lines} == pytest.approx(expected, rel=0.01)


TestStanding = Standing.TestCase
TestStanding.settings = settings(
    max_examples=3,
    stateful_step_count=12,
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
