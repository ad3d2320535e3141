"""A week that its backlog loses, from the run to the report."""

from datetime import date

import pytest

from benchmarks.peers.office import Office
from tiny_desk import query


@pytest.mark.slow
def test_the_report_does_not_call_a_lost_week_met(sasoc, tmp_path):
    stopped = frozenset(date(2026, 6, day) for day in (17, 18, 19))
    desk = Office(date(2026, 6, 22), workers=4, daily_tickets=48, outages=stopped)
    sasoc("run", desk.write(tmp_path, settings="calibrate = false\n[search]\niterations = 20\n"))

    [(promised, ordinary, needs_attention)] = query(
        tmp_path / "out",
        "SELECT systems.attainment, scenarios.attainment, needs_attention "
        "FROM systems JOIN scenarios USING (run_id, system) WHERE scenario = 'recommended'",
    )
    assert promised < 0.3
    assert ordinary > 0.9
    assert needs_attention
    assert "Meets every SLA" not in (tmp_path / "out" / "reports" / "latest.html").read_text()
