"""A weekly run of a centre with skill sets, from the draft of its log."""

import duckdb
import numpy as np
import pytest

from benchmarks.peers.skilled_centre import Line, SkilledCentre
from benchmarks.skills import drafted

LINES = {"orders": Line(900, 4), "<b>returns</b>": Line(600, 6)}


@pytest.mark.slow
def test_a_run_stores_and_reports_each_queue(sasoc, tmp_path):
    groups = {("orders",): 2, ("<b>returns</b>",): 2, tuple(LINES): 2}
    config = drafted(SkilledCentre(LINES, groups), tmp_path, 4)

    sasoc("run", config.path)

    with duckdb.connect(config.output / "staffing.duckdb", read_only=True) as database:
        queues = database.sql("FROM latest_queues").df()
        [(attainment,)] = database.sql("SELECT attainment FROM latest_systems").fetchall()
    assert sorted(queues.queue) == sorted(LINES)
    assert np.average(queues.attainment, weights=queues.requests) == pytest.approx(attainment, abs=0.002)
    report = (config.output / "reports" / "latest.html").read_text()
    assert "Queue by queue" in report
    assert "<b>returns" not in report
