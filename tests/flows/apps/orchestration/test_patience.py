from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route
from starlette.testclient import TestClient

from sasoc_flows.apps.orchestration import patience


def test_a_request_that_finds_the_database_locked_is_put_again_with_its_body(monkeypatch):
    monkeypatch.setattr(patience, "_PAUSES_SECONDS", (0, 0, 0))
    bodies = []

    async def submit(request):
        bodies.append(await request.body())
        if len(bodies) < 3 or bodies[-1] == b"never":
            raise TimeoutError("database is locked")
        return PlainTextResponse("taken")

    handlers = {Exception: lambda _request, _failure: PlainTextResponse("busy", 503)}
    app = Starlette(routes=[Route("/create_flow_run", submit, methods=["POST"])], exception_handlers=handlers)
    client = TestClient(patience.Patient(app), raise_server_exceptions=False)
    assert client.post("/create_flow_run", content="run").text == "taken"
    assert bodies == [b"run"] * 3
    assert client.post("/create_flow_run", content="never").status_code == 503
