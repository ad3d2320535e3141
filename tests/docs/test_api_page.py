import inspect
import re
from pathlib import Path

import sasoc
from tiny_desk import write_desk

PAGE = (Path(__file__).parents[2] / "docs/reference/api.md").read_text(encoding="utf-8")


def test_the_example_runs(tmp_path, monkeypatch):
    write_desk(tmp_path / "out" / "demo", ["unix"])  # in the sample's place, as it is quicker
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.+?)```", PAGE, re.S)[1], names)
    assert names["plan"].status == "ok"
    assert names["busy"].attainment < min(names["plan"].attainment, names["relieved"].attainment)


def test_the_page_lists_every_function_with_its_parameters():
    listed = dict(re.findall(r"^\| `(\w+)\((.*?)\)`", PAGE, re.M))
    functions = {name: getattr(sasoc, name) for name in sasoc.__all__ if name.islower()}
    assert {name: words.replace("*, ", "").split(", ") for name, words in listed.items()} == {
        name: list(inspect.signature(function).parameters) for name, function in functions.items()
    }
