from datetime import date

import pytest

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config
from sasoc_schemas.config.calendars import region_warnings
from ticket_exports import SYSTEM, config_text

YEAR = date(2026, 1, 1), date(2026, 12, 31)


def system(tmp_path, holidays):
    text = config_text(system=f"{SYSTEM}holidays = {holidays}")
    return parse_config(text, tmp_path / "sasoc.toml").systems["unix"]


def test_a_country_whose_regions_differ_is_warned_of(tmp_path):
    [warning] = region_warnings([system(tmp_path, '"GB"')] * 2, 2026)
    assert "Easter Monday" in warning
    assert 'region = "ENG"' in warning


@pytest.mark.parametrize(
    ("holidays", "has_easter_monday"),
    [
        ('"NL"', True),
        ('{ country = "GB", region = "ENG" }', True),
        ('{ country = "GB", region = false }', False),
    ],
)
def test_a_chosen_region_or_a_uniform_country_is_not(tmp_path, holidays, has_easter_monday):
    chosen = system(tmp_path, holidays)
    assert not list(region_warnings([chosen], 2026))
    assert (date(2026, 4, 6) in chosen.days_off(*YEAR)) == has_easter_monday


def test_other_categories_can_be_chosen(tmp_path):
    usual = system(tmp_path, '"AT"').days_off(*YEAR)
    banks = system(tmp_path, '{ country = "AT", categories = ["public", "Bank"] }').days_off(*YEAR)
    assert banks - usual == {date(2026, 4, 3), date(2026, 12, 24), date(2026, 12, 31)}
    with pytest.raises(InputError, match=r'holidays.categories.*"banks".*"bank"'):
        system(tmp_path, '{ country = "AT", categories = ["banks"] }')
