import pytest

from sasoc_flows.inputs.draft.urgency import lowest_first, most_urgent_first


@pytest.mark.parametrize(
    "order",
    [
        ["1 - Critical", "2 - High", "3 - Moderate", "4 - Low", "5 - Planning"],
        ["Highest", "High", "Medium", "Low", "Lowest"],
        ["Blocker", "Critical", "Major", "Minor", "Trivial"],
        ["Urgent", "High", "Normal", "Low"],
        ["Muito alta", "Alta", "Média", "Baixa", "Muito baixa"],
        ["P0", "P2", "P10"],
        ["Sev 1", "Sev 2", "Gold"],
    ],
)
def test_priorities_are_ordered_by_what_they_say(order):
    assert most_urgent_first(dict.fromkeys(reversed(order), 5)) == order


def test_where_labels_say_little_the_rare_are_the_urgent():
    assert most_urgent_first({"Bronze": 70, "Gold": 5, "Silver": 25}) == ["Gold", "Silver", "Bronze"]
    assert most_urgent_first({"0": 70, "1": 10, "2": 20}) == ["2", "1", "0"]
    assert most_urgent_first({"1": 10, "2": 70, "3": 20}) == ["1", "2", "3"]


def test_skills_are_ordered_only_if_all_have_a_place():
    assert lowest_first({"High": 1, "Low": 1, "Medium": 1}) == ["Low", "Medium", "High"]
    assert lowest_first({"L2": 1, "L1": 1}) == ["L1", "L2"]
    assert lowest_first({"Java": 1, "Low": 1}) is None
