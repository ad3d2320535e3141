"""Tells which columns a query computes with, from DuckDB's own parse of it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

_Node = dict[str, Any]

# The places of a SELECT or a window at which a column is only handed on or told apart.
_PASSING = {"select_list", "group_expressions", "distinct_on_targets", "partitions"}
_OF_TEXT = re.compile(
    r"count|concat(_ws)?|\|\||!?~~\*?|[lr]?trim|lower|upper|len(gth)?|left|right|replace|substr(ing)?|"
    r"(try_)?strptime|split_part|string_split|contains|starts_with|ends_with|regexp_\w+"
)
_EQUALITIES = {"COMPARE_EQUAL", "COMPARE_NOTEQUAL", "COMPARE_IN", "COMPARE_NOT_IN"}
_DATE_OR_CLOCK = re.compile(r"\d-\d\d?-\d|\d:\d")


class Uses:
    """Names are in lower case. A use that is not known to be of text counts as computing."""

    def __init__(self, query: str) -> None:
        self._sources: dict[str, set[str]] = defaultdict(set)  # by alias: the columns that it renames
        computed = set()
        todo: list[tuple[Any, bool]] = [(_parsed(query), False)]
        while todo:
            node, is_text = todo.pop()
            if isinstance(node, list):
                todo += [(each, is_text) for each in node]
            elif isinstance(node, dict) and "column_names" in node:
                name = node["column_names"][-1].lower()
                self._sources[node.get("alias", "").lower() or name].add(name)
                computed |= set() if is_text else {name}
            elif isinstance(node, dict):
                todo += _parts(node, is_text)
        self.computed = self.behind(computed)

    def behind(self, names: Iterable[str]) -> set[str]:
        """These names, and the columns that the query renames to them."""
        found = {name.lower() for name in names}
        while more := {source for name in found for source in self._sources.get(name, ())} - found:
            found |= more
        return found


def _parsed(query: str) -> Any:
    import duckdb  # only a configuration with a query pays for the import

    with duckdb.connect(config={"enable_external_access": False}) as connection:
        [(tree,)] = connection.execute("SELECT json_serialize_sql(?)", [query]).fetchall()
    return json.loads(tree)


def _parts(node: _Node, is_text: bool) -> Iterator[tuple[Any, bool]]:
    """What a node holds, and whether it takes that as text."""
    if node.get("class") == "SUBQUERY" or _is_ordered_by_position(node):
        yield from ((column, False) for column in _selected(node))
    takes_text = _takes_text(node) if "class" in node else is_text and "expression" in node
    for key, part in node.items():
        yield part, takes_text or key in _PASSING


def _takes_text(expression: _Node) -> bool:
    kind = expression["type"]
    if kind in _EQUALITIES:
        operands = expression.get("children") or [expression["left"], expression["right"]]
        literals = [each["literal"] for each in operands if "literal" in each]
        return len(literals) == len(operands) - 1 and all(
            each.get("kind") == "STRING" and not _DATE_OR_CLOCK.search(each["text"]) for each in literals
        )
    return (
        kind in ("OPERATOR_IS_NULL", "OPERATOR_IS_NOT_NULL")
        or (expression.get("type_expr") or {}).get("type_name", "").upper() in ("VARCHAR", "TEXT")
        or bool(_OF_TEXT.fullmatch(expression.get("function_name", "").lower()))
    )


def _is_ordered_by_position(node: _Node) -> bool:
    orders = (order for modifier in node.get("modifiers", ()) for order in modifier.get("orders", ()))
    return any(order["expression"]["class"] in ("CONSTANT", "STAR") for order in orders)


def _selected(node: _Node) -> list[_Node]:
    select: _Node = node["subquery"]["node"] if "subquery" in node else node
    return list(select.get("select_list", ()))
