"""The configuration file, as validated models. `docs/reference/configuration.md` describes every key."""

from sasoc_schemas.config.logs import LogsConfig
from sasoc_schemas.config.root import Config
from sasoc_schemas.config.sources import SourceConfig
from sasoc_schemas.config.system import SystemConfig

__all__ = ["Config", "LogsConfig", "SourceConfig", "SystemConfig"]
