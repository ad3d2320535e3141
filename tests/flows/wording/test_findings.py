"""The engine finds, and one package words. Both halves are read from the source, so no kind escapes."""

import ast
import re
from inspect import signature
from pathlib import Path

import pytest

import sasoc_engine
import sasoc_flows
from sasoc_engine.model.findings import found
from sasoc_flows import wording
from sasoc_flows.wording.words import WORDINGS
from sasoc_schemas.config import SystemConfig

ENGINE = Path(sasoc_engine.__file__).parent
FLOWS = Path(sasoc_flows.__file__).parent
# These tell a programmer of a fault in SASOC or in a call. What a user can cause is a FindingError.
FAULTS = ("ValueError", "RuntimeError")
FIELDS = {"kind", "severity", "value", "bound", "subject"}


def texts(node):
    """The strings of some code, without its docstrings and the messages of its faults."""
    match node:
        case ast.Expr(ast.Constant()) | ast.Assert():
            return
        case ast.Call(ast.Name(name)) if name in FAULTS:
            return
        case ast.Constant(str(text)):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from texts(child)


def sentences(source):
    return [text for text in texts(ast.parse(source)) if re.search(r"\w\w[.,]? \w\w|^ \w\w|`", text)]


def calls(name, *folders):
    for file in (file for folder in folders for file in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == name:
                yield node


def test_the_engine_holds_no_sentence():
    said = {file.name: sentences(file.read_text(encoding="utf-8")) for file in ENGINE.rglob("*.py")}
    assert {name: texts for name, texts in said.items() if texts} == {}


@pytest.mark.parametrize("line", ['x = "It falls short."', 'x = f"{n} workers"', 'f("`limits`")'])
def test_a_sentence_would_be_noticed(line):
    assert sentences(line)


def test_each_kind_has_its_wording_and_gives_it_every_fact():
    made = list(calls("found", ENGINE, FLOWS))
    assert {call.args[0].value for call in made} == set(WORDINGS)
    for call in made:
        kind = call.args[0].value
        facts = {keyword.arg for keyword in call.keywords} - FIELDS
        assert set(signature(WORDINGS[kind]).parameters) - FIELDS == facts, kind


def test_only_a_remedy_names_a_key():
    keys = "|".join(key for key in SystemConfig.model_fields if "_" in key)
    shown = [text for call in calls("Words", FLOWS) for part in call.args[:2] for text in texts(part)]
    assert len(shown) > 100
    assert [text for text in shown if re.search(f"`|--|{keys}", text)] == []


@pytest.mark.parametrize(("knows_holidays", "key"), [(False, "holidays"), (True, "exclude_dates")])
def test_nobody_is_told_to_set_the_holidays_that_are_set(knows_holidays, key):
    finding = found("quiet_days", periods=[], knows_holidays=knows_holidays)
    assert re.findall("`(.*?)`", wording.message(finding)) == [key]


def test_a_model_that_is_right_only_on_average_is_said_to_miss_the_weeks():
    finding = found("differs", value=0.09, bound=0.05, weeks=6, real=0.954, simulated=0.957)
    [said] = wording.worded([finding])
    assert said.headline == "The model misses a real week's share on time by 9 points on average."
