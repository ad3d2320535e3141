from xml.etree import ElementTree

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from made_up import STAFFING, made_up_fit, made_up_system
from sasoc_flows.output.report.picture import week_chart
from sasoc_flows.output.report.plot import Axis, Chart, Series, round_axis

THOUSANDTHS = st.integers(-(10**9), 10**9).map(lambda n: n / 1000)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(THOUSANDTHS, THOUSANDTHS)
def test_an_axis_holds_its_range_in_a_few_ticks_that_differ(one, other):
    low, high = sorted([one, other])
    axis = round_axis(low, high)
    assert 0 <= axis.place(low) <= axis.place(high) <= 100
    assert 2 <= len({tick.label for tick in axis.ticks}) == len(axis.ticks) <= 7


def test_ticks_are_round_and_never_in_scientific_notation():
    assert [tick.label for tick in round_axis(0, 0.3).ticks] == ["0", "0.1", "0.2", "0.3"]
    assert [tick.label for tick in round_axis(0, 1_900_000).ticks][-2:] == ["1,500,000", "2,000,000"]


def test_shapes_are_drawn_from_the_top_left_in_percent():
    chart = Chart("", Axis(0, 2, ()), Axis(0, 10, ()), ())

    def path(shape):
        return chart.path(Series("", shape, "plan", [(0, 10), (1, 4)]))

    assert path("line") == "M0,0 50,60"
    assert path("steps") == "M0,0 50,0 50,60 100,60"
    assert path("area") == "M0,100 0,0 50,0 50,60 100,60 100,100"
    assert path("bars") == "M7.5,100 7.5,0 42.5,0 42.5,100M57.5,100 57.5,60 92.5,60 92.5,100"


def test_the_picture_is_a_document_that_shows_the_people_on_duty():
    picture = week_chart(made_up_system(), made_up_fit(["Acme"]).demand, np.array(STAFFING))
    steps = ElementTree.fromstring(picture).find(".//*[@class='steps tone-plan']")
    heights = {100 - float(point.split(",")[1]) for point in steps.get("d").split()}
    assert heights == {0, 20, 60, 90}  # the shifts' 2, 6 and 9 workers, on an axis of 10
