"""Replaces a file in one step, and keeps who may read it."""

import os
import stat
from contextlib import suppress
from pathlib import Path

_ACCESS_LIST = "system.posix_acl_access"


def save_whole(path: Path, content: bytes, like: Path | None = None) -> Path:
    """It appears whole or not at all, with the access that it had, or else that of `like`. Hold a lock."""
    draft = path.with_name(".draft")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if like:
            copy_access(like, draft)
        copy_access(path, draft)
        return draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def copy_access(old: Path, new: Path) -> None:
    """Give the new file the old one's owner, group, mode and access list, as far as this user may."""
    try:
        before = old.stat()
    except FileNotFoundError:
        return
    # Each step alone may be refused: only root gives a file away, and some file systems have no modes.
    with suppress(OSError):
        os.chown(new, -1, before.st_gid)
    with suppress(OSError):
        os.chown(new, before.st_uid, -1)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(before.st_mode))
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
