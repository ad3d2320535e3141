"""Every view has an address. This is light to import, so that a run can link to the page."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

PAGE = "/plans/"
REPORTS = "/reports/"

_ADDRESS_FILE = ".page"


def address(view: str, name: str | None = None, run: str | None = None) -> str:
    query = urlencode({key: value for key, value in {"name": name, "run": run}.items() if value is not None})
    return PAGE + view + (f"?{query}" if query else "")


@contextmanager
def announced(output: Path, site: str) -> Iterator[None]:
    """While the page is served, its results folder says where."""
    with suppress(OSError):  # the folder may be another user's
        output.mkdir(parents=True, exist_ok=True)
        (output / _ADDRESS_FILE).write_text(site, encoding="utf-8")
    try:
        yield
    finally:
        with suppress(OSError):
            if site_of(output) == site:
                (output / _ADDRESS_FILE).unlink()


def site_of(output: Path) -> str | None:
    """The scheme, host and port at which these results are served, if they are."""
    try:
        return (output / _ADDRESS_FILE).read_text(encoding="utf-8")
    except OSError:
        return None
