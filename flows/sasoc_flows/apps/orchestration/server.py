"""The Prefect server that a command talks to: the one in PREFECT_API_URL, or else one of its own.

Prefect is imported only once the server is needed, so that the two start side by side.
"""

import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from sasoc_flows.apps.orchestration.environment import prepare_environment
from sasoc_flows.apps.orchestration.listening import LOGIN, LOOPBACK, listen, login_for, site_at
from sasoc_flows.errors import SasocError

PAGE_RESULTS = "SASOC_PAGE_RESULTS"  # the folder that the server also shows as the planner's page

_START_SECONDS = 300  # the first start builds Prefect's database, and the machine may be busy
_ANSWER_SECONDS = 30
_STOP_SECONDS = 10

_FOR_ONE_RUN = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


@dataclass(frozen=True)
class Server:
    api_url: str
    login: str | None = None
    process: "subprocess.Popen[bytes] | None" = None  # where it is the command's own
    complaints: IO[bytes] | None = None
    site: str | None = None  # of its pages, for their readers

    def check_alive(self) -> None:
        if self.process and self.process.poll() is not None:
            raise self._lost("it stopped")

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Wait until the server answers, and point Prefect at it."""
        import httpx
        from prefect import get_client
        from prefect.settings import temporary_settings

        login = self.login or os.environ.get("PREFECT_API_AUTH_STRING")
        try:
            if self.process:
                # The port is open already, so this waits in its queue for as long as the start takes.
                httpx.get(f"{self.api_url}/health", timeout=_START_SECONDS, trust_env=False)
            with temporary_settings({"api.url": self.api_url, "api.auth_string": login}):
                with get_client(sync_client=True, httpx_settings={"timeout": _ANSWER_SECONDS}) as client:
                    client.hello()
                yield
        except httpx.HTTPStatusError as failure:
            answer = failure.response
            if self.process and answer.status_code == httpx.codes.UNAUTHORIZED:
                raise SasocError(
                    "Prefect's server wants a login from one of its own settings files. "
                    f"Set {LOGIN} in the environment or in .env instead."
                ) from failure
            raise self._lost(f"it answered {answer.status_code} {answer.reason_phrase}") from failure
        except (httpx.HTTPError, httpx.InvalidURL) as failure:
            raise self._lost(str(failure).rstrip(".")) from failure

    def _lost(self, cause: str) -> SasocError:
        if self.complaints is None:
            return SasocError(
                f"The Prefect server at {self.api_url} cannot be used: {cause}. Start it, check "
                "PREFECT_API_AUTH_STRING if it wants a login, or unset PREFECT_API_URL to do without."
            )
        self.complaints.seek(0)
        said = self.complaints.read().decode(errors="replace").strip().rpartition("\n")[2]
        return SasocError(
            f"Prefect's server failed: {said or cause}. Check the free space in "
            f"{os.environ['PREFECT_HOME']}, or move that folder away: it holds run history, and no staffing."
        )


@contextmanager
def server_for_one_run() -> Iterator[Server]:
    """It has no UI and no scheduler, and a login that only this process knows."""
    prepare_environment()
    if api_url := os.environ.get("PREFECT_API_URL"):
        yield Server(api_url)
        return
    with _started(LOOPBACK, 0, f"sasoc:{secrets.token_hex()}", _FOR_ONE_RUN) as server:
        yield server


@contextmanager
def server_with_ui(host: str, port: int, results: Path | None = None) -> Iterator[Server]:
    """With `results`, a server of our own also has the planner's page for that folder."""
    prepare_environment()
    if api_url := os.environ.get("PREFECT_API_URL"):
        yield Server(api_url)
        return
    login = login_for(host, "run code on it")
    defaults = {
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": f"{os.environ['PREFECT_HOME']}/ui",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # Only a run that was scheduled before the machine went down can be caught up.
        "PREFECT_SERVER_SERVICES_SCHEDULER_MIN_RUNS": "12",
    }
    settings = {name: os.environ.get(name, value) for name, value in defaults.items()}
    with _started(host, port, login, settings | {PAGE_RESULTS: str(results or "")}) as server:
        yield server


@contextmanager
def _started(host: str, port: int, login: str | None, settings: dict[str, str]) -> Iterator[Server]:
    environment = {name: value for name, value in os.environ.items() if name != LOGIN}
    with tempfile.TemporaryFile() as complaints:
        with listen(host, port, ", or set PREFECT_API_URL if a Prefect server has it") as listener:
            api_url = f"{site_at(listener)}/api"
            site = site_at(listener, for_others=True)
            process = subprocess.Popen(
                # -P: a file in the working directory must not pass for a library.
                [sys.executable, "-P", "-m", f"{__package__}.server_process", str(listener.fileno())],
                env=environment | settings | ({LOGIN: login} if login else {}),
                pass_fds=[listener.fileno()],
                stdin=subprocess.PIPE,  # it stops when this closes, and so even if we are killed
                stdout=subprocess.DEVNULL,
                stderr=complaints,
                start_new_session=True,  # Ctrl-C must not reach it before the runs have said goodbye
            )
        try:
            yield Server(api_url, login, process, complaints, site)
        finally:
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
