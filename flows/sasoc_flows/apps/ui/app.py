"""The page's addresses, and what answers each. Only a POST changes the database."""

import mimetypes
from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from sasoc_flows.apps.ui.addresses import PAGE, REPORTS, address
from sasoc_flows.apps.ui.drawing import drawn
from sasoc_flows.apps.ui.guard import guarded
from sasoc_flows.apps.ui.results import RUNS_LISTED, NotFoundError, Results
from sasoc_flows.apps.ui.rosters import Rosters
from sasoc_flows.apps.ui.what_ifs import WhatIfs, best, cheapest
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.report import files
from sasoc_flows.output.report.verdict import verdict_on
from sasoc_flows.output.report.words import quoted

_STATUSES = (NotFoundError, 404), (InputError, 400), (SasocError, 500)


def create_app(output: Path, login: str | None) -> ASGIApp:
    results = Results(output)
    page, what_ifs = _Page(results), WhatIfs(results)
    rosters = Rosters(results)
    routes = [
        Route("/", page.overview),
        Route(PAGE, page.overview),
        Route(address("system"), page.system),
        Route(address("withdraw"), page.withdraw, methods=["POST"]),
        Route(address("what-if"), what_ifs.form),
        Route(address("answers"), what_ifs.answers),
        Route(address("cheapest"), partial(what_ifs.searched, cheapest), methods=["POST"]),
        Route(address("best"), partial(what_ifs.searched, best), methods=["POST"]),
        Route(address("save"), partial(what_ifs.prepared, True), methods=["POST"]),
        Route(address("publish"), partial(what_ifs.prepared, False), methods=["POST"]),
        Route(address("store"), what_ifs.stored, methods=["POST"]),
        Route(address("roster"), rosters.grid),
        Route(address("roster-file"), rosters.download),
        Route(address("roster-rules"), rosters.rules, methods=["POST"]),
        Route(address("roster-service"), rosters.service, methods=["POST"]),
        Route(address("roster-save"), partial(rosters.store, False), methods=["POST"]),
        Route(address("roster-publish"), partial(rosters.store, True), methods=["POST"]),
        Route(address("roster-withdraw"), rosters.withdraw, methods=["POST"]),
        Route(address("roster.js"), lambda _: Response(drawn("roster.js"), media_type="text/javascript")),
        Route(address("style.css"), lambda _: Response(drawn("all.css"), media_type="text/css")),
        Route(address("what-if.js"), lambda _: Response(drawn("what-if.js"), media_type="text/javascript")),
        Route(REPORTS, lambda _: RedirectResponse(f"{PAGE}#runs")),
        Route(REPORTS + "{name}", page.download),
    ]
    return guarded(Starlette(routes=routes, exception_handlers={SasocError: _refusal, 404: _refusal}), login)


class _Page:
    def __init__(self, results: Results) -> None:
        self._results = results

    def overview(self, request: Request) -> Response:
        run_id = request.query_params.get("run") or None
        shown = self._results.report(run_id)
        plans = shown.plans if shown else []
        runs = self._results.runs(after=request.query_params.get("after", ""))
        return HTMLResponse(
            drawn(
                "overview.html",
                report=shown,
                is_latest=run_id is None,
                verdict=verdict_on(plans),
                links={plan.name: address("system", plan.name, run_id) for plan in plans},
                needing_attention=[plan.name for plan in plans if plan.messages("attention")],
                rostered=self._results.rostered_systems(),
                runs=runs[:RUNS_LISTED],
                has_older_runs=len(runs) > RUNS_LISTED,
            )
        )

    def system(self, request: Request) -> Response:
        fields = request.query_params
        report, plan = self._results.shown(fields.get("name", ""), fields.get("run") or None)
        return HTMLResponse(
            drawn(
                "system.html",
                report=report,
                plan=plan,
                lines=verdict_on([plan]).systems[0].lines,
                has_desk=self._results.has_desk(plan),
                has_roster=plan.name in self._results.rostered_systems(),
                others=[name for name in self._results.systems_of(plan.system.run_id) if name != plan.name],
                weeks=self._results.past_weeks(plan.name),
            )
        )

    def withdraw(self, request: Request) -> Response:
        with self._results.lock:
            files.withdraw(self._results.output, request.query_params.get("run", ""))
        return RedirectResponse(PAGE, 303)

    def download(self, request: Request) -> Response:
        """It is drawn now, so it is never behind the database."""
        name = request.path_params["name"]
        stem, _, suffix = name.rpartition(".")
        report = self._results.report_named(stem) if suffix in files.SUFFIXES else None
        if report is None:
            raise NotFoundError("There is no such report.")
        headers = {} if suffix == "html" else {"Content-Disposition": f'attachment; filename="{name}"'}
        content = files.drawn(report, (suffix,))[suffix]
        return Response(content, headers=headers, media_type=mimetypes.guess_type(name)[0])


def _refusal(request: Request, failure: Exception) -> Response:
    if not isinstance(failure, SasocError):
        failure = NotFoundError("There is no such page.")
    status = next(status for kind, status in _STATUSES if isinstance(failure, kind))
    said = quoted(str(failure))
    if "json" in request.headers.get("accept", ""):
        return JSONResponse({"error": said}, status)
    return HTMLResponse(drawn("refusal.html", said=said), status)
