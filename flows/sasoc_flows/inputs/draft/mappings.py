"""From the headers of a field to its value under [logs.columns], and back."""

from collections.abc import Mapping
from typing import Any

from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_schemas.spelling import quote


def mapping_of(settings: Mapping[str, Any], field: str) -> Any:
    """False where the field is not to be read."""
    if not settings.get(field):
        return False
    first, *rest = settings[field]
    match settings["combine"] if field == "effort" else "join":
        case "sum":
            return {"sum": [first, *rest]}
        case "span":
            return {"from": first, "to": rest if rest[1:] else rest[0]}
        case "total":
            return dict(zip(("total", "per"), [first, *rest], strict=False))
    return [first, *rest] if rest else first


def headers_of(mapping: Any) -> list[Headers]:
    """The choices that a value stands for."""
    if isinstance(mapping, dict) and "any_of" in mapping:
        return [headers for choice in mapping["any_of"] for headers in headers_of(choice)]
    if isinstance(mapping, dict):
        return [tuple(name for part in mapping.values() for name in headers_of(part)[0])]
    return [(mapping,) if isinstance(mapping, str) else tuple(mapping)] if mapping else []


def described(mapping: Any) -> str:
    kind = next(iter(mapping)) if isinstance(mapping, dict) else ""
    if kind == "from":
        return f"{quote(mapping['from'])} to {' or else '.join(map(quote, headers_of(mapping['to'])[0]))}"
    joint = {"sum": " plus ", "total": " over "}.get(kind, " with ")
    return " or ".join(joint.join(map(quote, names)) for names in headers_of(mapping))
