"""A source's secret, which no message may repeat, and the hashes that stand in for people."""

import hashlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from sasoc_flows.errors import InputError
from sasoc_schemas.config import SourceConfig

_KEY_BYTES = 32
_LONGEST_REMARK = 300


def read_secret(source: SourceConfig) -> str:
    """Empty where the source needs none."""
    if source.secret_block:
        return _from_block(source.secret_block)
    if not source.secret_env:
        return ""
    if secret := os.environ.get(source.secret_env, "").strip():
        return secret
    raise InputError(f"the environment variable {source.secret_env} is not set. Put the secret in it.")


def _from_block(name: str) -> str:
    from prefect.blocks.system import Secret
    from prefect.settings import get_current_settings

    if not get_current_settings().api.url:
        raise InputError("secret_block needs a Prefect server. Set PREFECT_API_URL, or use secret_env.")
    try:
        block: Secret[str] = Secret.load(name, _sync=True)  # type: ignore[call-arg, assignment]
    except ValueError:
        raise InputError(f"the Prefect server has no Secret block {name}. Add it under Blocks.") from None
    return str(block.get()).strip()


def censored(remark: str, hidden: Iterable[str]) -> str:
    """A server's or a library's words, on one short line and without the secrets."""
    for secret in sorted(filter(None, hidden), key=len, reverse=True):
        remark = remark.replace(secret, "***")
    return " ".join(remark.split())[:_LONGEST_REMARK].rstrip(".")


class Pseudonyms:
    """Keyed hashes. Without the key, which only its owner may read, no name can be tried against them."""

    def __init__(self, folder: Path) -> None:
        path = folder / ".key"
        if not path.exists() or path.stat().st_size != _KEY_BYTES:
            path.touch(mode=0o600)
            path.write_bytes(secrets.token_bytes(_KEY_BYTES))
        self._key = path.read_bytes()
        self.key_id = self.of("")  # tells hashes that were made with another key

    def of(self, person: str) -> str:
        # The letter keeps a hash from being read as a number.
        return (
            "p" + hashlib.blake2b(person.encode(errors="replace"), key=self._key, digest_size=8).hexdigest()
        )
