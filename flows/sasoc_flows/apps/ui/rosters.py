"""Answers the roster's screen: its grid, the rules and the service of an edit, and storing that."""

import asyncio
import re
from functools import lru_cache
from threading import Lock
from urllib.parse import quote as in_address

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response

from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_flows.answers.blocks import percent_cell
from sasoc_flows.answers.roster import files
from sasoc_flows.answers.roster.formats import SHIFT_COLOURS
from sasoc_flows.answers.roster.result import remarks_on
from sasoc_flows.answers.roster.scored import ScoredRoster, on_time
from sasoc_flows.answers.roster.team import standing_around, team_of, with_absences
from sasoc_flows.apps.ui.addresses import address
from sasoc_flows.apps.ui.drawing import drawn
from sasoc_flows.apps.ui.results import NotFoundError, Results
from sasoc_flows.errors import InputError
from sasoc_flows.output.report.files import withdraw
from sasoc_flows.store.rosters import Listed, NamedRoster, list_rosters, read_roster
from sasoc_schemas.spelling import quote

_LISTED = 12
_WAIT_SECONDS = 0.05
_EDIT = re.compile(r"(\d{1,4})\.(\d{1,3})\.(\d{1,3}|off)", re.ASCII)  # a person, a day and a shift, by place
_MEDIA = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "ics": "text/calendar",
}


class Rosters:
    """An edit lives in the browser until it is stored, and is sent whole with each question."""

    def __init__(self, results: Results) -> None:
        self._results, self._output = results, results.output
        self._stored = lru_cache(maxsize=8)(lambda run_id: read_roster(self._output, run_id))
        self._simulating = Lock()  # a large desk's samples are large

    def grid(self, request: Request) -> Response:
        listed, shown = self._listed(request)
        scored = self._scored(request, "")
        roster, horizon = scored.roster, scored.roster.horizon
        away = [member.leave | member.absent for member in scored.team.members]
        return HTMLResponse(
            drawn(
                "roster.html",
                name=horizon.system.name,
                shown=shown,
                listed=listed[:_LISTED],
                dates=horizon.dates,
                shifts=[shift.name for shift in horizon.shifts],
                colours=SHIFT_COLOURS,
                people=list(zip(roster.staff.people, roster.rows.tolist(), away, strict=True)),
                has_skills=len(horizon.system.skills) > 1,
                is_doubted=roster.weeks[0].desk.trust == "differs",
            )
        )

    async def rules(self, request: Request) -> Response:
        scored = await self._edited(request)
        names, first = scored.roster.staff.names, scored.roster.horizon.dates[0]
        broken = await run_in_threadpool(lambda: scored.broken)
        return JSONResponse(
            {
                "broken": [
                    {
                        "person": names.index(one.person),
                        "day": (one.date - first).days,
                        "said": f"{one.person}, {one.date:%a} {one.date}: {one.asks}.",
                    }
                    for one in broken
                ],
                "totals": [[f"{one.paid_hours:g}", one.nights, one.weekends] for one in scored.totals],
            }
        )

    async def service(self, request: Request) -> Response:
        scored = await self._edited(request)
        while not self._simulating.acquire(blocking=False):
            if await request.is_disconnected():  # a later edit has replaced this one
                return Response(status_code=204)
            await asyncio.sleep(_WAIT_SECONDS)
        try:
            service = await run_in_threadpool(lambda: scored.service)
        finally:
            self._simulating.release()
        share, planned = on_time(service.days), on_time(service.days, "late_as_planned")
        days = [
            {
                "share": "" if day.attainment is None else f"{day.attainment:.0%}",
                "planned": "" if day.planned_attainment is None else f"{day.planned_attainment:.0%}",
                "missing": int(gaps.sum()) or "",
                "under_floor": day.under_floor,
            }
            for day, gaps in zip(scored.days, service.gaps, strict=True)
        ]
        gist = f"{percent_cell(share)} on time, against {percent_cell(planned)} with the plan's people."
        return JSONResponse({"gist": gist, "remarks": " ".join(remarks_on(scored)), "days": days})

    async def store(self, publish: bool, request: Request) -> Response:
        scored = await self._edited(request)

        def stored() -> str:
            with self._simulating:
                assert scored.service, "it is simulated before the database is held"
            with self._results.lock:
                return scored.store(self._output, publish)[0]

        name = scored.roster.horizon.system.name
        return JSONResponse({"address": address("roster", name, await run_in_threadpool(stored))})

    def withdraw(self, request: Request) -> Response:
        _, shown = self._listed(request)
        with self._results.lock:
            withdraw(self._output, shown.run_id)
        return RedirectResponse(address("roster", request.query_params["name"], shown.run_id), 303)

    def download(self, request: Request) -> Response:
        """A calendar is of all the weeks that stand."""
        _, shown = self._listed(request)
        suffix, person = request.query_params.get("as", ""), request.query_params.get("person", "")
        with self._results.lock:
            if suffix in files.SUFFIXES:
                found = [
                    (f"roster-{shown.week_start}.{suffix}", files.drawn(self._output, shown.run_id)[suffix])
                ]
            else:
                names = dict(enumerate(self._stored(shown.run_id).staff.names))
                name = (
                    names.get(int(person), "")
                    if re.fullmatch("[0-9]{1,4}", person) and suffix == "ics"
                    else ""
                )
                found = list(files.calendars(self._output, request.query_params["name"], name).values())
        if not found:
            raise NotFoundError("There is no such file. A person has a calendar once a roster is published.")
        [(name, content)] = found
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{in_address(name)}"}
        return Response(content, headers=headers, media_type=_MEDIA[suffix])

    def _listed(self, request: Request) -> tuple[list[Listed], Listed]:
        """The system's rosters, and the one that is asked for, or else the newest."""
        name, run_id = request.query_params.get("name", ""), request.query_params.get("run")
        with self._results.lock:
            listed = list_rosters(self._output, name)
        shown = next((one for one in listed if not run_id or one.run_id == run_id), None)
        if shown is None:
            raise NotFoundError(
                f"{quote(name)} has no {'such ' * bool(run_id)}roster. `sasoc roster` makes one."
            )
        return listed, shown

    async def _edited(self, request: Request) -> ScoredRoster:
        return await run_in_threadpool(self._scored, request, (await request.body()).decode(errors="replace"))

    def _scored(self, request: Request, edits: str) -> ScoredRoster:
        """Against the weeks and the absences that are published now."""
        _, shown = self._listed(request)
        with self._results.lock:
            stored = self._stored(shown.run_id)
            standing = standing_around(self._output, stored.horizon.system.name, shown.week_start)
        rows = stored.rows.copy()
        for edit in edits.split():
            parts = _EDIT.fullmatch(edit)
            cell = [OFF if part == "off" else int(part) for part in parts.groups()] if parts else []
            if not cell or any(
                place >= size
                for place, size in zip(cell, (*rows.shape, len(stored.horizon.shifts)), strict=True)
            ):
                raise InputError("That change is of no cell of this roster. Load the page again.")
            rows[cell[0], cell[1]] = cell[2]
        staff = with_absences(stored.staff, standing, shown.week_start)
        return ScoredRoster(NamedRoster(staff, stored.weeks, rows), team_of(staff, stored.horizon, standing))
