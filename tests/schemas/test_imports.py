import re
from pathlib import Path

import sasoc_schemas


def test_the_schemas_import_nothing_of_the_flows():
    files = Path(sasoc_schemas.__file__).parent.rglob("*.py")
    imports = re.compile(r"^\s*(from|import) sasoc(_flows)?\b", re.MULTILINE)
    assert [file.name for file in files if imports.search(file.read_text(encoding="utf-8"))] == []
