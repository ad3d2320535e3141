"""The configuration as it is stored with a run: without the texts in which it may name a person."""

from collections.abc import Callable
from typing import Any

from sasoc_flows.inputs.configuration.loading import parse_toml
from sasoc_schemas.codes import code_of, without_contact
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import REST
from sasoc_schemas.config.values import key_name


def recorded(config: Config) -> str:
    """TOML without comments, in which codes stand for the logs' cells, for queries and for contacts."""
    import tomlkit  # only a command that stores a run pays for the import

    return tomlkit.dumps(_without_names(parse_toml(config.text, config.path), ()))


def _without_names(value: Any, keys: tuple[str, ...]) -> Any:
    match keys:
        case ("logs", "sql") | ("logs", "exclude", _) | ("sources", _, "query" | "user"):
            return _each(_coded, value)
        case ("logs", "values", field):
            meaning = without_contact if field == "customer" else str
            return {key if key == REST else _coded(key): meaning(str(each)) for key, each in value.items()}
        case (*_, "internal_customers") | (*_, "slas", "customer"):
            return _each(without_contact, value)
        case (*_, "customer_volume_factors"):
            return {without_contact(customer): factor for customer, factor in value.items()}
    if isinstance(value, dict):
        return {key: _without_names(each, (*keys, key_name(key))) for key, each in value.items()}
    return [_without_names(each, keys) for each in value] if isinstance(value, list) else value


def _each(hide: Callable[[str], str], texts: Any) -> str | list[str]:
    return [hide(str(text)) for text in texts] if isinstance(texts, list) else hide(str(texts))


def _coded(text: str) -> str:
    return text and f"text-{code_of(text)}"
