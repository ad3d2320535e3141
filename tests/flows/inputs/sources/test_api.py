"""The limits on requests, and where the login may go."""

import gzip
import threading
import time
from email.utils import formatdate

import pytest

from pulling import assert_equal, history, pull
from sasoc_flows.inputs.sources import api
from sasoc_flows.inputs.sources.results import SourceError
from vendor_servers import SECRET, Answer, Freshdesk, Server, Zendesk


@pytest.fixture
def desk():
    with Freshdesk(history(20)) as server:
        yield server


def answering(server, *answers):
    left = list(answers)
    server.interfere = lambda request: left.pop(0) if left else None


def test_retry_after_is_waited_for_in_seconds_or_until_a_date(desk, tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(api.time, "sleep", waits.append)
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    answering(desk, Answer({}, 429, {"Retry-After": "7"}), Answer({}, 503, {"Retry-After": in_a_minute}))
    assert_equal(pull(tmp_path, desk).path, desk)
    assert waits[0] == 7
    assert 0 < waits[1] <= 60

    answering(desk, Answer({}, 429, {"Retry-After": "86400"}))
    with pytest.raises(SourceError, match="a wait of 86,400 s"):
        pull(tmp_path, desk)
    assert len(waits) == 2


def test_retries_are_bounded(desk, tmp_path):
    desk.interfere = lambda request: Answer({}, 500)
    with pytest.raises(SourceError, match="keeps failing"):
        pull(tmp_path, desk)
    assert len(desk.requests) == 1 + api.RETRIES


def test_a_server_that_never_answers_is_given_up(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(api, "RETRIES", 0)
    released = threading.Event()
    desk.interfere = lambda request: released.wait(60) and None
    with pytest.raises(SourceError, match=r"no whole reply came in 0\.1 s"):
        pull(tmp_path, desk, 'timeout = "0.1s"')
    released.set()


def test_the_size_limit_is_on_the_unpacked_reply(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(api, "MAX_REPLY_BYTES", 2**20)
    answering(desk, Answer(gzip.compress(b" " * 2**21 + b"[]"), headers={"Content-Encoding": "gzip"}))
    with pytest.raises(SourceError, match="past the limit of 1 MB"):
        pull(tmp_path, desk)


def test_a_page_past_the_size_limit_is_asked_for_in_smaller_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "MAX_REPLY_BYTES", 20_000)
    with Zendesk(history(60)) as server:
        assert_equal(pull(tmp_path, server).path, server)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (Answer(b"<html>Log in</html>"), "a web page"),
        (Answer({"tickets": []}), "not in the vendor's form"),
        (Answer([{"id": 1}]), "they lack updated_at"),
        (Answer({"description": f"{SECRET} is no key"}, 400), r"400 Bad Request \(\*\*\* is no key\)"),
    ],
)
def test_a_strange_reply_is_an_error_and_not_an_empty_list(desk, tmp_path, answer, said):
    desk.interfere = lambda request: answer
    with pytest.raises(SourceError, match=said):
        pull(tmp_path, desk)


def test_a_redirect_is_followed_only_within_the_origin(desk, tmp_path):
    def redirect(origin):
        def interfere(request):
            if len(desk.requests) == 1:
                query = "&".join(map("=".join, request.params.items()))
                return Answer(b"", 302, {"Location": f"{origin}{request.path}?{query}"})
            return None

        desk.requests.clear()
        desk.interfere = interfere

    with Server() as other:
        redirect(other.url)
        with pytest.raises(SourceError, match="the login goes only to the configured url"):
            pull(tmp_path, desk)
        assert other.requests == []

    redirect("")
    assert_equal(pull(tmp_path, desk).path, desk)


def test_neither_a_link_nor_a_redirected_login_reaches_another_origin(tmp_path):
    with Zendesk(history(20)) as desk, Server() as other:
        answering(desk, Answer(b"", 307, {"Location": f"{other.url}/oauth/tokens"}))
        with pytest.raises(SourceError, match="no OAuth token"):
            pull(tmp_path, desk)

        desk.links_to = other.url
        assert "the customer of 20 tickets cannot be named" in pull(tmp_path, desk).warnings[0]
        assert other.requests == []
