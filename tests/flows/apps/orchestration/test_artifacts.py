import re
import string

from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from sasoc_flows.apps.orchestration.artifacts import slug
from sasoc_flows.apps.orchestration.markdown import markdown_text

names = st.text(string.punctuation + "aB1é ", min_size=1).map(str.strip).filter(bool)
seeded = settings(derandomize=True, deadline=None, database=None)


@seeded
@given(names)
@example("![x](/fetched.png) <b>1. &amp; ~~y~~ | `z`")
def test_markdown_shows_any_name_as_typed(name):
    opening, inline, _ = (
        MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(markdown_text(name))
    )
    assert opening.type == "paragraph_open"
    assert [(token.type, token.content) for token in inline.children] == [("text", name)]


@seeded
@given(names)
def test_names_that_look_alike_get_valid_keys_of_their_own(name):
    alike = {name, name.lower(), name.upper(), f"{name}!", name.replace(" ", "-")}
    keys = {slug(one) for one in alike}
    assert len(keys) == len(alike)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]*", key) for key in keys)


def test_no_system_takes_the_keys_of_another_systems_trial():
    assert slug("trial-north") != f"trial-{slug('north')}"
