"""The deployments of `sasoc serve`: the weekly flow on its schedule, and the other flows on demand."""

import asyncio
import hashlib
import os
import re
import signal
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

import httpx
from filelock import FileLock, Timeout
from prefect import Flow, get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.states import Crashed, Scheduled
from prefect.types.entrypoint import EntrypointType

from sasoc_flows.allocate import allocate
from sasoc_flows.apps.orchestration import form
from sasoc_flows.apps.orchestration.markdown import markdown_text
from sasoc_flows.apps.orchestration.server import Server
from sasoc_flows.apps.ui.addresses import PAGE, announced
from sasoc_flows.design import design
from sasoc_flows.errors import InputError
from sasoc_flows.outlook import outlook
from sasoc_flows.output.console.terminal import console, warn
from sasoc_flows.replan import replan
from sasoc_flows.roster import roster
from sasoc_flows.text.escaping import plain
from sasoc_flows.weekly import weekly
from sasoc_schemas.config import Config
from sasoc_schemas.config.schedule import plain_cron

_POLL_SECONDS = 2
_ENDINGS = "COMPLETED", "FAILED", "CRASHED", "CANCELLED"
_STOPPED_BY_RUNNER = "Runner is shutting down."  # how Prefect marks a run that it cancels as it stops


def serve_schedule(config: Config, server: Server, site: str) -> None:
    """`site` is where the planner's page is served."""
    name = _deployment_name(config.path)
    try:
        lock = FileLock(Path(os.environ["PREFECT_HOME"]) / f"{name}.lock", blocking=False).acquire()
    except Timeout:
        raise InputError(
            f"Another `sasoc serve` is running for {config.path}. Stop that one first."
        ) from None
    if config.as_of:
        warn(f"{config.path} sets as_of, so every scheduled run plans the same week. Remove it to move on.")
    with lock, announced(config.output, site), server.connected():
        console.print(f"Planner's page: {site}{PAGE}")
        asyncio.run(_serve(config, server, name))


def _deployment_name(config: Path) -> str:
    """One for each configuration file, so that two desks on one server keep their own schedules."""
    words = re.findall(r"[^\W_]+", config.parent.name if config.stem == "sasoc" else config.stem)
    return "-".join([*words[:4], hashlib.sha256(os.fsencode(config)).hexdigest()[:6]])


def _schedule(config: Config) -> Schedule:
    schedule = plain_cron(config.schedule)
    return Cron(schedule.cron, timezone=config.timezone, day_or=schedule.day_or)


async def _serve(config: Config, server: Server, name: str) -> None:
    # The schedule stays active while we are away, so that a missed week waits for the restart.
    runner = Runner(name=name, limit=1, pause_on_shutdown=False, query_seconds=_POLL_SECONDS)
    async with get_client() as client:
        deployment = await _deploy(runner, client, weekly, name, config, _schedule(config))
        for on_demand in allocate, replan, roster, design, outlook:
            await _deploy(runner, client, on_demand, name, config)
        await _resume_interrupted(client, deployment)
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
            signal.signal(signal.SIGHUP, runner.handle_sigterm)
        _announce(config, server, name, deployment)
        watching = asyncio.create_task(_watch(client, deployment, config, server, runner))
        try:
            await runner.start()
        finally:
            watching.cancel()
            server.check_alive()


async def _deploy(
    runner: Runner,
    client: PrefectClient,
    flow: Flow[..., Any],
    name: str,
    config: Config,
    schedule: Schedule | None = None,
) -> UUID:
    systems = markdown_text(", ".join(config.systems))
    deployment = await runner.aadd_deployment(
        await flow.ato_deployment(
            name=name,
            schedule=schedule,
            parameters={"config": str(config.path)},
            description=f"{flow.description} Systems: {systems}.",
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
    )
    schema = form.tailored(flow.parameters.model_dump_for_openapi(), config.systems)
    await client.update_deployment(deployment, DeploymentUpdate(parameter_openapi_schema=schema))
    return deployment


def _announce(config: Config, server: Server, name: str, deployment: UUID) -> None:
    console.print(f"Serving {weekly.name}/{name} on the schedule '{config.schedule}' ({config.timezone}).")
    if server.process:
        console.print(
            f"Prefect UI: {server.api_url.removesuffix('/api')}/v2/deployments/deployment/{deployment}"
        )
    console.print(f"Prefect API: {plain(server.api_url)}")
    console.print("Ctrl-C stops it.")


async def _resume_interrupted(client: PrefectClient, deployment: UUID) -> None:
    """A scheduled run that a shutdown or a power cut ended has not planned its week, so it is due again."""
    interrupted = await _runs(client, deployment, "PENDING", "RUNNING")
    # Ctrl-C reaches the run's process too, and then it may crash before the runner can cancel it.
    for last in (await _runs(client, deployment, *_ENDINGS))[:1]:
        if last.state and (last.state.is_crashed() or last.state.message == _STOPPED_BY_RUNNER):
            interrupted.append(last)
    for run in interrupted:
        if run.auto_scheduled:
            await client.set_flow_run_state(
                run.id, Scheduled(scheduled_time=run.expected_start_time), force=True
            )
        elif run.end_time is None:
            await client.set_flow_run_state(run.id, Crashed(message="`sasoc serve` was killed."), force=True)


async def _watch(
    client: PrefectClient, deployment: UUID, config: Config, server: Server, runner: Runner
) -> None:
    """Print a line for each run that ends. Stop if the server does, so that a supervisor restarts both."""
    since = datetime.now(UTC)
    while server.process is None or server.process.poll() is None:
        with suppress(httpx.HTTPError):
            ended = await _runs(client, deployment, *_ENDINGS)
            for run in reversed(ended):
                if run.state and run.state.timestamp > since:
                    since = run.state.timestamp
                    when = since.astimezone(ZoneInfo(config.timezone))
                    console.print(plain(f"{when:%Y-%m-%d %H:%M} {run.state.name}. {run.state.message or ''}"))
        await asyncio.sleep(_POLL_SECONDS)
    runner.handle_sigterm()


async def _runs(client: PrefectClient, deployment: UUID, *states: str) -> list[FlowRun]:
    """The deployment's most recent runs in these states, the last to end first."""
    wanted = {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": states}}}
    return await client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(wanted), sort=FlowRunSort.END_TIME_DESC, limit=20
    )
