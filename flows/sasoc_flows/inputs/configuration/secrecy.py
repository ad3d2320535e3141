"""Keeps secrets out of the configuration, whose text is stored with the results, and out of its errors."""

import os
import re
from pathlib import Path

from sasoc_flows.errors import InputError
from sasoc_schemas.config import Config
from sasoc_schemas.config.sources import KEEP_SECRETS_OUT, SECRET_IN_URL, SECRET_WORD
from sasoc_schemas.spelling import quote

_SHORTEST_SECRET = 9  # a shorter one may be an ordinary word of the file, such as "postgres"
_SECRET_KEY = re.compile(rf"{SECRET_WORD}\w*\W*?[=:]", re.IGNORECASE)


def refuse_secrets(config: Config, path: Path) -> None:
    """Looks through all of the text, comments too, for a password in a URL and for the sources' secrets."""
    if config.sources and (found := SECRET_IN_URL.search(config.text)):
        raise _refusal(config, path, found.start())
    for source in config.sources.values():
        if source.secret_env:
            refuse_secret(config, path, os.environ.get(source.secret_env, "").strip())


def refuse_secret(config: Config, path: Path, secret: str) -> None:
    if len(secret) >= _SHORTEST_SECRET and secret in config.text:
        raise _refusal(config, path, config.text.index(secret))


def shown_line(line: str) -> str:
    """A line that does not parse, quoted for a message, without the part that may be a secret."""
    line = line.strip()
    if found := SECRET_IN_URL.search(line):
        line = line[: found.start()] + "://..."
    if found := _SECRET_KEY.search(line):
        line = line[: found.end()] + " ..."
    return quote(line)


def _refusal(config: Config, path: Path, position: int) -> InputError:
    line = config.text.count("\n", 0, position) + 1
    return InputError(f"{path}, line {line}: {KEEP_SECRETS_OUT}")
