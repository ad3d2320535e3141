import pytest
from pandera.errors import SchemaError, SchemaErrors

from sasoc_flows.inputs.configuration import parse_config
from sasoc_schemas.frames import requests_schema
from ticket_exports import as_csv, config_text, read, rows_of, tickets

DAMAGE = {
    "unsorted": lambda frame: frame[::-1],
    "no zone": lambda frame: frame.assign(opened_at=frame.opened_at.dt.tz_localize(None)),
    "zero effort": lambda frame: frame.assign(effort_minutes=0.0),
    "foreign priority": lambda frame: frame.assign(
        priority=frame.priority.cat.rename_categories({"P1": "P9"})
    ),
    "foreign skill": lambda frame: frame.assign(
        complexity=frame.complexity.cat.rename_categories({"low": "x"})
    ),
    "an unmapped column": lambda frame: frame.assign(description="private"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_schema_refuses_what_the_fit_could_not_trust(tmp_path, damage):
    requests = read(tmp_path, as_csv(rows_of(tickets(40)))).requests
    with pytest.raises((SchemaError, SchemaErrors)):
        requests_schema(parse_config(config_text(), tmp_path / "sasoc.toml")).validate(
            DAMAGE[damage](requests)
        )
