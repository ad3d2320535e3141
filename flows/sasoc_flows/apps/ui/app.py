"""The page's addresses, and what answers each. Only a POST changes anything."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from sasoc_engine.model.results import Progress
from sasoc_flows.answers import scenario as scenarios
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.apps.ui.addresses import PAGE, REPORTS, address
from sasoc_flows.apps.ui.drawing import answer, drawn
from sasoc_flows.apps.ui.guard import guarded
from sasoc_flows.apps.ui.results import NotFoundError, Results, Shown
from sasoc_flows.apps.ui.scenarios import scenario_of
from sasoc_flows.apps.ui.work import Message, Workshop
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output import report
from sasoc_flows.output.report.verdict import verdict_on
from sasoc_flows.output.report.words import quoted
from sasoc_flows.store.chosen import store_chosen

_MOST_WHAT_IFS = 16
_MOST_SEARCHES = 1
_MOST_NOTE_LETTERS = 500
_REPORT_FILE = re.compile(rf"\w[\w-]*\.({'|'.join(report.SUFFIXES)})", re.ASCII)
_STATUSES = (NotFoundError, 404), (InputError, 400), (SasocError, 500)

_Send = Callable[[Message], None]


def create_app(output: Path, login: str | None) -> ASGIApp:
    page = _Page(Results(output))
    routes = [
        Route("/", page.overview),
        Route(PAGE, page.overview),
        Route(address("system"), page.system),
        Route(address("what-if"), page.what_if),
        Route(address("answers"), page.answers),
        Route(address("cheapest"), partial(page.searched, _cheapest), methods=["POST"]),
        Route(address("best"), partial(page.searched, _best), methods=["POST"]),
        Route(address("save"), partial(page.stored, True), methods=["POST"]),
        Route(address("publish"), partial(page.stored, False), methods=["POST"]),
        Route(address("withdraw"), page.withdraw, methods=["POST"]),
        Route(address("style.css"), lambda _: Response(drawn("all.css"), media_type="text/css")),
        Route(address("what-if.js"), lambda _: Response(drawn("what-if.js"), media_type="text/javascript")),
        Route(REPORTS, lambda _: RedirectResponse(f"{PAGE}#runs")),
        Route(REPORTS + "{name}", page.report_file),
    ]
    return guarded(Starlette(routes=routes, exception_handlers={SasocError: _refusal, 404: _refusal}), login)


class _Page:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._what_ifs = Workshop(_MOST_WHAT_IFS, "what-ifs")
        self._searches = Workshop(_MOST_SEARCHES, "search")

    def overview(self, request: Request) -> Response:
        run_id = request.query_params.get("run") or None
        shown = self._results.report(run_id)
        plans = shown.plans if shown else []
        return HTMLResponse(
            drawn(
                "overview.html",
                report=shown,
                is_latest=run_id is None,
                verdict=verdict_on(plans),
                links={plan.name: address("system", plan.name, run_id) for plan in plans},
                needing_attention=[plan.name for plan in plans if plan.messages("attention")],
                runs=self._results.runs(),
            )
        )

    def system(self, request: Request) -> Response:
        shown = self._shown(request.query_params)
        plan = shown.plan
        return HTMLResponse(
            drawn(
                "system.html",
                report=self._results.report(plan.system.run_id),
                plan=plan,
                stands=shown.stands,
                verdict=verdict_on([plan]).systems[0],
                has_desk=self._results.has_desk(plan),
                weeks=self._results.past_weeks(plan.name),
            )
        )

    def what_if(self, request: Request) -> Response:
        shown, scenario = self._scenario(request.query_params)
        return HTMLResponse(
            drawn(
                "what_if.html",
                plan=shown.plan,
                plan_name=_name_of(shown),
                stands=shown.stands,
                scenario=scenario,
                planned=shown.staffing(),
                most_letters=_MOST_NOTE_LETTERS,
            )
        )

    def answers(self, request: Request) -> Response:
        shown, scenario = self._scenario(request.query_params)

        def work(progress: Progress, send: _Send) -> None:
            for scored, is_settled in scenarios.sharpening(scenario, progress):
                send({"html": answer(shown.plan, _name_of(shown), scenario, scored, is_settled)})

        return self._what_ifs.streamed(request, work)

    async def searched(self, search: Callable[[Scenario, Progress], Message], request: Request) -> Response:
        _, scenario = await run_in_threadpool(self._scenario, request.query_params)
        return self._searches.streamed(request, lambda progress, send: send(search(scenario, progress)))

    async def stored(self, trial: bool, request: Request) -> Response:
        """A plan is for the forecast and the configured targets, so it keeps only a scenario's staffing."""
        shown, scenario = await run_in_threadpool(self._scenario, request.query_params)
        note = request.query_params.get("note", "").strip()
        if not 0 < len(note) <= _MOST_NOTE_LETTERS:
            raise InputError(f"Give it a name or a note, of at most {_MOST_NOTE_LETTERS} letters.")
        kept = scenario if trial else Scenario.as_planned(scenario.desk, scenario.staffing)
        results = self._results

        def work(progress: Progress, send: _Send) -> None:
            chosen = scenarios.with_evidence(kept, shown.today(), progress)
            progress("storing", 1)
            run_id = store_chosen(results.output, shown.plan.system.run_id, chosen, note, trial=trial)
            with results.lock:
                report.write_report(results.output, run_id)
            send({"address": address("system", shown.plan.name, run_id)})

        return self._searches.streamed(request, work)

    def withdraw(self, request: Request) -> Response:
        with self._results.lock:
            report.withdraw(self._results.output, request.query_params.get("run", ""))
        return RedirectResponse(PAGE, 303)

    def report_file(self, request: Request) -> Response:
        name = request.path_params["name"]
        path = self._results.output / "reports" / name
        if not _REPORT_FILE.fullmatch(name) or path.is_symlink() or not path.is_file():
            raise NotFoundError("There is no such report. `sasoc report` draws that of a stored run again.")
        return FileResponse(path, filename=None if path.suffix == ".html" else name)

    def _shown(self, fields: QueryParams) -> Shown:
        return self._results.shown(fields.get("name", ""), fields.get("run") or None)

    def _scenario(self, fields: QueryParams) -> tuple[Shown, Scenario]:
        shown = self._shown(fields)
        if shown.plan.totals is None:
            raise InputError(f"{shown.plan.name} has no plan to start from.")
        return shown, scenario_of(
            fields, Scenario.as_planned(self._results.desk(shown.plan), shown.staffing())
        )


def _cheapest(scenario: Scenario, progress: Progress) -> Message:
    found = scenarios.cheapest_that_holds(scenario, progress)
    said = "This is the cheapest staffing found that holds in the model."
    if found.status != "ok":
        said = "No staffing was found that holds. This one comes closest."
    return {"workers": found.score.staffing.ravel().tolist(), "said": said}


def _best(scenario: Scenario, progress: Progress) -> Message:
    if not scenario.staffing.any():
        raise InputError("This scenario has no people to place.")
    staffing = scenarios.best_with_its_people(scenario, progress)
    is_same = (staffing == scenario.staffing).all()
    said = (
        "These people are best left where they are." if is_same else "This is the best use of these people."
    )
    return {"workers": staffing.ravel().tolist(), "said": said}


def _name_of(shown: Shown) -> str:
    return "Published" if shown.stands else "The trial" if shown.report.run.trial else "That plan"


def _refusal(request: Request, failure: Exception) -> Response:
    if not isinstance(failure, SasocError):
        failure = NotFoundError("There is no such page.")
    status = next(status for kind, status in _STATUSES if isinstance(failure, kind))
    said = quoted(str(failure))
    if "json" in request.headers.get("accept", ""):
        return JSONResponse({"error": said}, status)
    return HTMLResponse(drawn("refusal.html", said=said), status)
