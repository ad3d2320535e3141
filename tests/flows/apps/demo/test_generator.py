import gzip
from pathlib import Path

import pandas as pd
import pytest

from sasoc_flows.apps.demo.generator import write_demo
from sasoc_flows.inputs.configuration import current_staffing, load_config
from sasoc_flows.inputs.fitting.fit import fit_system
from sasoc_flows.inputs.ingest import read_requests

DATA = Path(__file__).resolve().parents[4] / "data"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo") / "new folder")


def test_the_demo_has_a_flat_and_a_bursty_system_and_nothing_to_warn_of(demo):
    config = load_config(demo)
    log = read_requests(config, config.as_of)
    flat, bursty = (fit_system(config, name, log, config.as_of).fit for name in ("unix", "workplace"))

    assert log.intake.rows["used"] == sum(log.intake.rows.values())
    assert not log.intake.warnings
    assert not [d.kind for fit in (flat, bursty) for d in fit.diagnostics if d.is_warning]
    assert (len(flat.weeks), flat.demand.day_cv, flat.demand.hour_cv) == (26, 0, 0)
    assert (bursty.demand.day_spread, bursty.demand.hour_cv) == pytest.approx((0.2, 0.3), abs=0.05)
    assert all(current_staffing(config, name).any() for name in config.systems)


def test_the_logs_have_outcomes_and_know_nothing_after_their_date(demo):
    for file in (demo.parent / "logs").iterdir():
        log = pd.read_csv(file, parse_dates=["opened_at", "started_at", "resolved_at"])
        done = log.dropna(subset="resolved_at")
        assert len(done) > 0.99 * len(log)
        assert done["opened_at"].le(done["started_at"]).all()
        assert done["started_at"].le(done["resolved_at"]).all()
        assert done["resolved_at"].max() < pd.Timestamp("2026-07-06")
        assert log["resolved_by"].notna().equals(log["resolved_at"].notna())


def test_the_copy_in_the_repository_is_what_the_generator_writes(demo):
    def contents(folder):
        logs = {file.name: gzip.decompress(file.read_bytes()) for file in (folder / "logs").iterdir()}
        return logs, (folder / "sasoc.toml").read_text()

    fresh = contents(demo.parent) == contents(DATA / "demo")
    assert fresh, "run: python -m sasoc_flows.apps.demo.generator data/demo"


@pytest.mark.parametrize("path", sorted(DATA.glob("examples/*.toml")), ids=lambda path: path.name)
def test_each_example_configuration_fits_the_demos_logs(path):
    config = load_config(path)
    log = read_requests(config, config.as_of)

    assert log.intake.rows["rejected"] == 0
    assert all(fit_system(config, name, log, config.as_of).fit.requests > 10_000 for name in config.systems)
