"""The desk and the planned staffing of each week of a roster."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.tables import by_day
from sasoc_engine.model.results import Progress, part_of
from sasoc_engine.model.system import Staffing
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.planning import staff
from sasoc_flows.answers.evaluate import modelled
from sasoc_flows.answers.jobs import EarlierPlans, desk_of_model
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.answers.validate import without_promises
from sasoc_flows.inputs.fitting.later import later_weeks
from sasoc_flows.inputs.ingest import Log
from sasoc_flows.store.desks import FittedDesk
from sasoc_flows.store.history import newest_plans
from sasoc_flows.store.rosters import StaffedWeek

# Weeks whose work differs by less, in all and on each day, share a plan.
_ALIKE_WEEKS, _ALIKE_DAYS = 0.03, 0.1


def staffed_weeks(
    options: RunOptions, log: Log, mondays: Sequence[date], progress: Progress
) -> list[StaffedWeek]:
    """A week takes its published plan, or that of an earlier week like it, or else is planned now."""
    model = modelled(options, log)
    name, later = model.system.name, [monday for monday in mondays if monday != options.week_start]
    fits = {options.week_start: (model.system, model.fit)}
    fits |= zip(later, later_weeks(options.config, model, log, options.as_of, later), strict=True)

    @cache
    def desk() -> Desk:
        return desk_of_model(
            options, log, without_promises(model), (), replace(EarlierPlans.of(options), last_week={})
        )

    planned: list[tuple[DemandModel, Staffing]] = []
    checked: FittedDesk | None = None
    staffings = {}
    for place, (monday, (system, fit)) in enumerate(fits.items()):
        plan = newest_plans(options.output, monday).get(name)
        if plan and plan.week_start == monday and (staffing := plan.staffing_of(system)) is not None:
            planned.insert(0, (fit.ordinary, staffing))
            checked = checked or plan.desk
        elif (
            staffing := next((one for demand, one in planned if _is_alike(demand, fit.ordinary)), None)
        ) is None:
            previous = planned[0][1] if planned else desk().previous
            share = part_of(progress, place / len(fits), (place + 1) / len(fits))
            result = staff(replace(desk(), system=system, fit=fit, previous=previous), share)
            assert result.recommendation, "`staff` always recommends"
            staffing = result.recommendation.score.staffing
            planned.insert(0, (fit.ordinary, staffing))
        staffings[monday] = staffing

    trust, real = (
        (checked.trust, checked.real_attainment)
        if checked
        else (desk().check.trust, desk().check.validation.real)
    )
    about = options.search.seed, trust, real, (*log.intake.warnings, *model.warnings)
    return [
        StaffedWeek(
            FittedDesk(system, fit.demand, *about, dates=fit.dates, stated=fit.stated), staffings[monday]
        )
        for monday, (system, fit) in fits.items()
        if monday in mondays
    ]


def _is_alike(one: DemandModel, other: DemandModel) -> bool:
    work, others = (by_day(demand.load().sum(axis=(0, 1))) for demand in (one, other))
    days_are_alike = np.abs(work - others) <= _ALIKE_DAYS * np.maximum(work, work.mean() / 2)
    return bool(days_are_alike.all() and abs(work.sum() - others.sum()) <= _ALIKE_WEEKS * work.sum())
