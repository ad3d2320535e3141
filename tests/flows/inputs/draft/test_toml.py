import tomllib

from hypothesis import example, given, settings
from hypothesis import strategies as st

from sasoc_flows.inputs.draft.toml import Document

TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\r"), max_size=8)
VALUES = st.recursive(
    TEXTS | st.booleans() | st.integers(0, 99) | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, database=None)
@given(TEXTS, TEXTS, VALUES)
@example("\x1b", "a.b", ["\x1b[2J", "\x7f"])
@example("", "sql", '\nSELECT "a\\b", \'\'\'\n"""')
def test_the_standard_library_reads_what_was_written(table, key, value):
    file = Document()
    file.table("logs", table)
    file.guess("subject", "A long remark. " * 20)
    file.set(key, value)
    assert tomllib.loads(file.text()) == {"logs": {table: {key: value}}}
