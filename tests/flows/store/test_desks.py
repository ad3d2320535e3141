import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

import sasoc as api
from made_up import made_up_fit, made_up_system
from sasoc_engine.demand.model import Storms
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import ServiceSystem, Window
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.store.desks import FittedDesk, from_json, to_json
from sasoc_schemas.stored_desk import System
from tiny_desk import query, write_desk

STAFFING = pd.DataFrame({"shift": ["early", "late"], "skill": "senior", "workers": [3, 2]})


def made_up_desk():
    behaviour = Behaviour(Delay(4.0, shape=0.8), 0.5, True, hold=(Delay(90.0, 0.2),) * 4)
    system = replace(made_up_system(), behaviour=behaviour, currency="EUR", open=(Window(480, 600),))
    demand = replace(made_up_fit(["Acme"]).demand, storms=Storms(0.02, 3.0))
    return FittedDesk(system, demand, 7, "matches", 0.9, ("A warning.",))


def test_a_desk_comes_back_to_the_last_digit():
    desk = made_up_desk()
    again = from_json(to_json(desk))
    assert vars(again) == vars(desk) | {"demand": again.demand}
    np.testing.assert_equal(
        vars(again.demand) | vars(again.demand.effort) | {"effort": 0},
        vars(desk.demand) | vars(desk.demand.effort) | {"effort": 0},
    )


def test_a_desk_of_a_later_version_is_refused():
    later = json.loads(to_json(made_up_desk())) | {"version": 2}
    with pytest.raises(SasocError, match="newer SASOC"):
        from_json(json.dumps(later))


@pytest.mark.usefixtures("shared_answers")
@pytest.mark.slow
def test_a_stored_desk_scores_as_the_fitted_one_does_and_as_evaluate_does(tmp_path, sasoc):
    config = write_desk(tmp_path, systems=["north"])
    assert sasoc("run", config).status == 0
    arguments = {"replications": 20, "volume_factor": 1.2}
    expected = api.evaluate(config, "north", STAFFING, **arguments)
    fitted = api.fit(config, "north")
    (tmp_path / "log.csv").unlink()
    [(run_id,)] = query(tmp_path / "out", "SELECT run_id FROM desks")
    for desk in fitted, api.Desk.load(config, "north"), api.Desk.load(config, "north", run_id=run_id):
        score = desk.evaluate(STAFFING, **arguments)
        assert (score.attainment, score.trust, score.warnings) == (
            expected.attainment,
            expected.trust,
            expected.warnings,
        )
        assert score.slas.equals(expected.slas)
    with pytest.raises(InputError, match=r"no stored desk for .south."):
        api.Desk.load(config, "south")


@pytest.mark.slow
def test_a_quick_score_is_within_a_point(tmp_path):
    desk = api.fit(write_desk(tmp_path, systems=["north"]), "north")
    precise = desk.evaluate(STAFFING, replications=4000)
    scores = [desk.evaluate(STAFFING, seed=seed) for seed in range(1, 21)]
    assert 0.3 < precise.attainment < 0.98
    assert sum(abs(score.attainment - precise.attainment) <= 0.01 for score in scores) >= 17
    assert all(score.replications < 1000 for score in scores)


def names_in(schema):
    """Every field's path in a JSON schema."""

    def walk(node, prefix):
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        for name, inner in node.get("properties", {}).items():
            yield prefix + name
            yield from walk(inner, f"{prefix}{name}.")
        for inner in [*node.get("anyOf", []), *filter(None, [node.get("items")])]:
            yield from walk(inner, prefix)

    return set(walk(schema, ""))


def test_the_contract_has_every_field_of_the_engines_system():
    """Where this fails, add the field to the contract with a default, or map its new name in `desks.py`."""
    assert names_in(TypeAdapter(ServiceSystem).json_schema()) == names_in(System.model_json_schema())
