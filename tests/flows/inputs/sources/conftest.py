import sqlite3
from contextlib import suppress

import pytest

from pulling import history
from sasoc_flows.inputs.sources import api, table_api
from vendor_servers import SECRET, VENDORS


@pytest.fixture(autouse=True)
def small_and_quick(monkeypatch):
    monkeypatch.setenv("DESK_SECRET", SECRET)
    monkeypatch.setattr(api, "FIRST_WAIT_SECONDS", 0)
    monkeypatch.setattr(table_api, "PAGE_ROWS", 25)


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """A pull commits every page. The wait guards against a power cut alone, and took half of the time."""
    connect = sqlite3.connect

    def connect_without_waits(*arguments, **options):
        connection = connect(*arguments, **options)
        with suppress(sqlite3.DatabaseError):  # a damaged file is for the pull to find
            connection.execute("PRAGMA synchronous = OFF")
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect_without_waits)


@pytest.fixture(params=VENDORS, ids=lambda vendor: vendor.__name__)
def server(request):
    """Each vendor in turn. Its pages are shorter than is asked for."""
    with request.param(history(), page=25) as started:
        yield started
