"""The configuration file: loading it, and turning it into what the engine takes. Light to import."""

from sasoc_flows.inputs.configuration.loading import load_config, parse_config
from sasoc_flows.inputs.configuration.systems import (
    current_staffing,
    holiday_dates,
    planned_monday,
    resolve_as_of,
    search_settings,
    service_system,
)

__all__ = [
    "current_staffing",
    "holiday_dates",
    "load_config",
    "parse_config",
    "planned_monday",
    "resolve_as_of",
    "search_settings",
    "service_system",
]
