"""Answers the what-if screen: its form, its figures, its searches, and storing what it holds."""

import secrets
from collections import deque
from collections.abc import Callable
from functools import partial
from threading import Lock

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from sasoc_engine.model.results import Progress
from sasoc_flows.answers import scenario as scenarios
from sasoc_flows.answers.scenario import Scenario
from sasoc_flows.apps.ui.addresses import address
from sasoc_flows.apps.ui.answer import Figures
from sasoc_flows.apps.ui.drawing import drawn
from sasoc_flows.apps.ui.results import Results
from sasoc_flows.apps.ui.scenarios import fields_of, scenario_of, typed_in
from sasoc_flows.apps.ui.work import Message, Workshop
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.report.files import write_report
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.store.chosen import store_chosen
from sasoc_flows.wording import worded

_MOST_WHAT_IFS = 16
_MOST_SEARCHES = 1
_MOST_NOTE_LETTERS = 500

_Send = Callable[[Message], None]


class WhatIfs:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._what_ifs = Workshop(_MOST_WHAT_IFS, "what-ifs")
        self._searches = Workshop(_MOST_SEARCHES, "search")
        # Each is a ticket, a system's name, and what stores its staffing. The oldest are forgotten.
        self._prepared: deque[tuple[str, str, Callable[[], str]]] = deque(maxlen=_MOST_WHAT_IFS)
        self._preparing = Lock()

    def form(self, request: Request) -> Response:
        """It shows its fields as they were typed, so that one mistake does not lose the others."""
        plan = self._plan(request.query_params)
        self._results.desk(plan)  # which refuses a plan that has none
        planned = fields_of(plan)
        today = [cell.current_workers or 0 for cell in plan.cells] if plan.current else None
        return HTMLResponse(
            drawn(
                "what_if.html",
                plan=plan,
                planned=planned,
                typed=typed_in(request.query_params, planned),
                today=today,
                most_letters=_MOST_NOTE_LETTERS,
            )
        )

    def answers(self, request: Request) -> Response:
        plan, scenario = self._scenario(request.query_params)

        def answer(figures: Figures, is_settled: bool) -> Message:
            doubts = worded(scenario.doubts())
            has_evidence = scenario.desk.least_hours > 0 or scenario.desk.trust == "matches"
            values = {"doubts": doubts, "has_evidence": has_evidence, "is_settled": is_settled}
            return {"html": drawn("answer.html", plan=plan, figures=figures, **values)}

        def work(progress: Progress, send: _Send) -> None:
            if not scenario.changes_the_desk and (scenario.staffing == plan.workers).all():
                send(answer(Figures.stored(plan), True))
                return
            for scored, is_settled in scenarios.sharpening(scenario, progress):
                send(answer(Figures.simulated(scenario, scored), is_settled))

        return self._what_ifs.streamed(request, work)

    async def searched(self, search: Callable[[Scenario, Progress], Message], request: Request) -> Response:
        _, scenario = await run_in_threadpool(self._scenario, request.query_params)
        return self._searches.streamed(request, lambda progress, send: send(search(scenario, progress)))

    async def prepared(self, trial: bool, request: Request) -> Response:
        """Scores what is to be stored, and stores nothing, so it can be cancelled at any moment.

        A plan is for the forecast and the configured targets, so it keeps only a scenario's staffing.
        """
        plan, scenario = await run_in_threadpool(self._scenario, request.query_params)
        note = request.query_params.get("note", "").strip()
        if not 0 < len(note) <= _MOST_NOTE_LETTERS:
            raise InputError(f"Give it a name or a note, of at most {_MOST_NOTE_LETTERS} letters.")
        kept = scenario if trial else Scenario.as_planned(scenario.desk, scenario.staffing)

        def work(progress: Progress, send: _Send) -> None:
            chosen = scenarios.with_evidence(kept, plan.today, progress)
            store = partial(store_chosen, self._results.output, plan.system.run_id, chosen, note, trial=trial)
            ticket = secrets.token_hex()
            with self._preparing:
                self._prepared.append((ticket, plan.name, store))
            grave = [one.headline for one in worded(chosen.findings) if one.severity == "attention"]
            send({"ticket": ticket, "confirm": "" if trial else " ".join(grave)})

        return self._searches.streamed(request, work)

    def stored(self, request: Request) -> Response:
        with self._preparing:
            found = next(
                (one for one in self._prepared if one[0] == request.query_params.get("ticket")), None
            )
            if found is None:
                raise InputError("That has waited too long, so nothing was stored. Try again.")
            self._prepared.remove(found)
        _, name, store = found
        run_id = store()
        try:
            with self._results.lock:
                write_report(self._results.output, run_id)
        except SasocError as failure:
            raise SasocError(f"It is stored. {failure}") from failure
        return JSONResponse({"address": address("system", name, run_id)})

    def _plan(self, fields: QueryParams) -> Plan:
        _, plan = self._results.shown(fields.get("name", ""), fields.get("run") or None)
        if plan.totals is None:
            raise InputError(f"{plan.name} has no plan to start from.")
        return plan

    def _scenario(self, fields: QueryParams) -> tuple[Plan, Scenario]:
        plan = self._plan(fields)
        planned = Scenario.as_planned(self._results.desk(plan), plan.workers)
        return plan, scenario_of(fields, planned, (plan.run.volume_factor, plan.run.effort_factor))


def cheapest(scenario: Scenario, progress: Progress) -> Message:
    found = scenarios.cheapest_that_holds(scenario, progress)
    said = "This is the cheapest staffing found that holds in the model."
    if found.status != "ok":
        said = "No staffing was found that holds. This one comes closest."
    return {"workers": found.score.staffing.ravel().tolist(), "said": said}


def best(scenario: Scenario, progress: Progress) -> Message:
    if not scenario.staffing.any():
        raise InputError("This scenario has no people to place.")
    staffing = scenarios.best_with_its_people(scenario, progress)
    is_same = (staffing == scenario.staffing).all()
    said = (
        "These people are best left where they are." if is_same else "This is the best use of these people."
    )
    return {"workers": staffing.ravel().tolist(), "said": said}
