from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_flows.output.report import words
from sasoc_flows.text.formatting import money


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.integers(500, 1000), st.integers(1, 5000))
def test_a_miss_is_never_rounded_up_to_its_target(thousandths, short):
    target = thousandths / 1000
    assert float(words.on_time(target - short / 1e5, target).removesuffix("%")) < thousandths / 10


def test_a_simulation_claims_no_certainty():
    assert [words.chance(share) for share in (0, 0.004, 0.5, 0.996, 1)] == [
        "<1%",
        "<1%",
        "50%",
        ">99%",
        ">99%",
    ]
    assert words.on_time(1.0, 0.95) == ">99.9%"


def test_an_interval_is_rounded_outwards():
    assert words.interval(0.9499, 0.9511) == "94.9\N{EN DASH}95.2"
    assert words.interval(0.906, 0.914) == "90.6\N{EN DASH}91.4"


def test_costs_keep_cents_only_while_they_matter():
    assert [money(21.294), money(48200.4), money(300.4, like=48200)] == [
        "21.29",
        "48,200",
        "300",
    ]
