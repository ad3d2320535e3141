import json

import pytest

from tiny_desk import write_desk


@pytest.fixture
def evaluate(sasoc, tmp_path):
    config = write_desk(tmp_path, bottom="[systems.new]")

    def run(seniors, *options, system="north"):
        path = tmp_path / "staffing.csv"
        path.write_text(f"shift,skill,workers\nearly,senior,{seniors}\nlate,senior,{seniors}\n")
        return sasoc("evaluate", config, "--system", system, "--staffing", path, *options)

    return run


def test_json_has_the_cost_and_the_occupancy_that_arithmetic_gives(evaluate, tmp_path):
    answer = json.loads(evaluate(8, "--json").stdout)
    assert answer["cost"] == 16 * 1.5 * 30 / 40
    [sla] = answer["slas"]
    assert (sla["customer"], sla["priority"], sla["target"], sla["status"]) == ("Acme", "P1", 0.8, "met")
    assert sla["attainment"] > 0.99
    # 20 hours of work arrive each day, and 16 people are there for 6 hours each.
    assert sum(shift["occupancy"] for shift in answer["shifts"]) / 2 == pytest.approx(20 / 96, rel=0.1)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("factor", ["--volume-factor", "--effort-factor"])
def test_a_factor_scales_the_work(evaluate, factor):
    def busy(*options):
        return sum(
            shift["occupancy"] for shift in json.loads(evaluate(8, "--json", *options).stdout)["shifts"]
        )

    assert busy(factor, 1.5) / busy() == pytest.approx(1.5, rel=0.03)


def test_the_other_policy_is_the_one_simulated(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"])
    tighter = '{ priority = "P1", target = 0.8, within = "1h", customer = "Rush" }, '
    config.write_text(config.read_text().replace("slas = [", f"slas = [{tighter}"))
    rows = (tmp_path / "log.csv").read_text().splitlines()
    rows[1::4] = [row.replace("Acme", "Rush") for row in rows[1::4]]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    (tmp_path / "s.csv").write_text("shift,skill,workers\nearly,senior,2\nlate,senior,2\n")

    def rush(*options):
        arguments = "evaluate", config, "--system", "north", "--staffing", tmp_path / "s.csv", "--json"
        slas = json.loads(sasoc(*arguments, *options).stdout)["slas"]
        return next(sla["attainment"] for sla in slas if sla["customer"] == "Rush")

    assert rush("--policy", "edf") > rush() + 0.05


def test_both_engines_agree(evaluate):
    compiled, simpy = (
        evaluate(3, "--json", "--replications", 2, "--engine", e) for e in ("compiled", "simpy")
    )
    assert json.loads(compiled.stdout) == json.loads(simpy.stdout)


@pytest.mark.parametrize("seniors", [0, 1])
def test_too_few_people_is_an_answer_and_no_error(evaluate, seniors):
    status, stdout, _ = evaluate(seniors)
    assert status == 0
    assert "this staffing misses" in stdout
    assert json.loads(evaluate(seniors, "--json").stdout)["breaches"]


@pytest.mark.parametrize(("system", "named"), [("west", "north"), ("new", "no requests")])
def test_a_system_that_cannot_be_scored_is_refused(evaluate, system, named):
    status, stdout, stderr = evaluate(3, "--json", system=system)
    assert (status, stdout) == (2, "")
    assert named in stderr
