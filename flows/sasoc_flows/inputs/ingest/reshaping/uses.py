"""Tells which columns a query computes with, from DuckDB's own parse of it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from sasoc_flows.errors import InputError

_Node = dict[str, Any]
_Use = Literal["text", "presence", "value"]  # what a query wants of a column

# The places of a SELECT or a window at which a column is only handed on or told apart.
_PASSING = {"select_list", "group_expressions", "distinct_on_targets", "partitions"}
_OPERANDS = {"arguments", "children", "child", "left", "right"}
_JOINING = {"concat", "concat_ws", "||"}
_OF_TEXT = re.compile(  # functions whose first argument is a text
    r"!?~~\*?|[lr]?trim|lower|upper|len(gth)?|left|right|replace|substr(ing)?|(try_)?strptime|split_part|"
    r"string_split|contains|starts_with|ends_with|regexp_\w+"
)
_EQUALITIES = {"COMPARE_EQUAL", "COMPARE_NOTEQUAL", "COMPARE_IN", "COMPARE_NOT_IN"}
_DATE_OR_CLOCK = re.compile(r"\d-\d\d?-\d|\d:\d")


class Uses:
    """Names are in lower case. A use that is not known to be of text counts as computing."""

    def __init__(self, query: str) -> None:
        self._sources: dict[str, set[str]] = defaultdict(set)  # by alias: the columns that it renames
        names: dict[_Use, set[str]] = defaultdict(set)
        todo: list[tuple[Any, _Use]] = [(_parsed(query), "value")]
        while todo:
            node, use = todo.pop()
            if isinstance(node, list):
                todo += [(each, use) for each in node]
            elif isinstance(node, dict) and "column_names" in node:
                name = node["column_names"][-1].lower()
                self._sources[node.get("alias", "").lower() or name].add(name)
                names[use].add(name)
            elif isinstance(node, dict):
                todo += _parts(node, use)
        self.computed = self.behind(names["value"])
        self.tested = self.behind(names["presence"]) - self.computed  # only for NULL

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
    try:
        return json.loads(tree)
    except RecursionError:
        raise InputError("logs.sql: the query is nested too deeply; simplify it") from None


def _parts(node: _Node, use: _Use) -> Iterator[tuple[Any, _Use]]:
    """What a node holds, and what it wants of each part."""
    if node.get("class") == "SUBQUERY" or _is_ordered_by_position(node):
        yield _selected(node), "value"
    if _OF_TEXT.fullmatch(node.get("function_name", "").lower()):
        yield node.get("arguments", [])[1:], "value"
    for key, part in node.items():
        if key in _OPERANDS and "class" in node:
            yield part, _use_of_operands(node)
        elif key == "expression":  # the wrapping of an argument or an order
            yield part, use
        else:
            yield part, "text" if key in _PASSING else "value"


def _use_of_operands(expression: _Node) -> _Use:
    kind, function = expression["type"], expression.get("function_name", "").lower()
    if kind in ("OPERATOR_IS_NULL", "OPERATOR_IS_NOT_NULL") or function == "count":
        return "presence"
    is_text = (
        (kind in _EQUALITIES and _is_with_words(expression))
        or (expression.get("type_expr") or {}).get("type_name", "").upper() in ("VARCHAR", "TEXT")
        or function in _JOINING
        or _OF_TEXT.fullmatch(function)
    )
    return "text" if is_text else "value"


def _is_with_words(equality: _Node) -> bool:
    """Whether one operand is compared with quoted texts, none of which is a date or a clock."""
    operands = equality.get("children") or [equality["left"], equality["right"]]
    literals = [each["literal"] for each in operands if "literal" in each]
    return len(literals) == len(operands) - 1 and all(
        each.get("kind") == "STRING" and not _DATE_OR_CLOCK.search(each["text"]) for each in literals
    )


def _is_ordered_by_position(node: _Node) -> bool:
    orders = (order for modifier in node.get("modifiers", ()) for order in modifier.get("orders", ()))
    return any(order["expression"]["class"] in ("CONSTANT", "STAR") for order in orders)


def _selected(node: _Node) -> list[_Node]:
    select: _Node = node["subquery"]["node"] if "subquery" in node else node
    return list(select.get("select_list", ()))
