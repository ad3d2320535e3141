"""From a file, as an editor or a word processor saved it, to a validated configuration."""

import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration.faults import describe
from sasoc_flows.inputs.configuration.open_choices import refuse_open_choices
from sasoc_flows.inputs.configuration.secrecy import refuse_secrets, shown_line
from sasoc_flows.inputs.formats.catalogue import with_format
from sasoc_flows.text.encoding import encoding_of
from sasoc_schemas.config import Config

_MAX_BYTES = 2**22
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
# Each is tried only on a line that does not parse, and none can change what the line means.
_REPAIRS = (
    (r"^```\w*$", ""),
    (r"[\u00a0\u202f\u3000]", " "),
    (r"[\u200b\u2060\ufeff]", ""),
    (r"[\u201c\u201d\u201e]", '"'),
    (r"\u2018([^\u2019]*)\u2019", r"'\1'"),
    (r"(?<=[=\[, ])(True|False|TRUE|FALSE)\b", lambda word: word[0].lower()),
)
_HINTS = (
    (r"\\", "write a path with forward slashes"),
    (r"=\s*\d+,\d+", "write decimals with a point"),
    (r"=\s*\d+[./]\d+[./]\d+", "write a date year first, as 2026-07-06"),
    (r"=\s*(?!true|false)([^\W\d]|\d+[:%a-z])", "put text, times and durations in double quotes"),
    (r"^\s*(;|//)", "start a comment with #"),
    (r"^\s*\[[^\"]* [^\"]*\]", 'put a name with spaces in double quotes, as [systems."Service Desk"]'),
    (r"^\s*\w+\s*:", "write key = value"),
)


def load_config(path: Path | str) -> Config:
    path = Path(path)
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; `sasoc init LOG` drafts a configuration") from None
    except (IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}; give the path of a readable TOML file") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path}: a configuration is at most {_MAX_BYTES >> 20} MB; is this a log?")
    if (encoding := encoding_of(data)) is None or "\x00" in (text := data.decode(encoding)).rstrip("\x00"):
        raise InputError(f"{path}: this is not a text file; save the configuration as UTF-8 text")
    return parse_config(text.lstrip("\ufeff"), path)


def parse_config(text: str, path: Path) -> Config:
    """The configuration that this text would be, were it saved at that path."""
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x00\x1a")
    file = parse_toml(text, path)
    refuse_open_choices(file, path)
    try:
        config = Config.model_validate(file, context={"path": path.absolute(), "text": text})
    except ValidationError as error:
        raise InputError(f"{path}: {describe(error, file)}") from None
    refuse_secrets(config, path)
    return with_format(config)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    lines = text.split("\n")
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            place = _PLACE.fullmatch(str(error))
            cause = place[1] if place else str(error)
            number = int(place[2]) if place and place[2] else len(lines)
        except (RecursionError, ValueError):
            raise InputError(f"{path}: a value is too long or nested too deeply; simplify it") from None
        line = lines[number - 1]
        repaired = (re.sub(wrong, right, line) for wrong, right in _REPAIRS)
        lines[number - 1] = next((each for each in repaired if each != line), line)
        if lines[number - 1] == line:
            raise InputError(f"{path}, line {number}: {_explain(cause, line)}")


def _explain(cause: str, line: str) -> str:
    if re.search("overwrite|twice|Duplicate", cause):
        return f"{shown_line(line)} repeats an earlier key or table; keep one"
    bare = re.sub(r'"[^"\\]*"', '""', line).partition("#")[0]
    hints = (hint for sign, hint in _HINTS if re.search(sign, bare))
    hint = next(hints, "check its quotes, commas and brackets, and those of the line before")
    return f"{shown_line(line)} is not valid TOML ({cause[0].lower()}{cause[1:]}); {hint}"
