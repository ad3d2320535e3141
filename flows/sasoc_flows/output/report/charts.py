"""The report's charts: which figures each one shows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from sasoc_engine.model.system import WEEK_HOURS
from sasoc_flows.output.report import labels, words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.plot import Axis, Chart, Point, Series, Tick, round_axis
from sasoc_flows.output.report.rows import JudgedSla, PastWeek
from sasoc_flows.store.tables.evidence import Scenario, SearchStep
from sasoc_flows.store.tables.outlook import Week
from sasoc_flows.store.tables.systems import Forecast
from sasoc_flows.text.formatting import goal, short_day

_WEEK = Axis(
    0,
    WEEK_HOURS,
    [Tick(noon, words.weekday(noon)) for noon in range(12, WEEK_HOURS, 24)],
    rules=range(24, WEEK_HOURS, 24),
)
_DATES_LABELLED = 4
_WORST_MARGIN_DRAWN = 0.1  # a hopeless SLA sits at the edge, rather than squeeze the others into one spot

_Hourly = Iterable[float | None]


def week_of_work(work: _Hourly, planned: _Hourly, *others: Series, work_note: str = "") -> Chart:
    """The hours of work that arrive in each hour of the week, under the workers on duty."""
    series = [
        Series(f"Hours of work arriving{work_note}", "area", "demand", _known(enumerate(work))),
        *others,
        Series("On duty in the plan", "steps", "plan", _known(enumerate(planned))),
    ]
    return _from_zero("Work and people on duty by hour of the week", _WEEK, series)


def work_and_people(plan: Plan) -> Chart:
    mark = labels.effort_mark(plan)
    now = "On duty now (estimated)" if plan.system.current_is_estimated else "On duty now"
    chart = week_of_work(
        [hour.work_hours for hour in plan.hours],
        [hour.on_duty for hour in plan.hours],
        Series(now, "steps", "other", _known(enumerate(hour.current_on_duty for hour in plan.hours))),
        work_note=f" ({mark} effort)" if mark else "",
    )
    hints = [
        f"{words.weekday(hour.hour_of_week)} {hour.hour_of_week % 24:02}:00: {hour.requests:.1f} requests, "
        f"{hour.work_hours:.1f} hours of work, {hour.on_duty:.3g} on duty"
        for hour in plan.hours
    ]
    return replace(chart, hints=hints)


def hourly_fit(plan: Plan) -> Chart:
    past = _known((hour.hour_of_week, hour.observed_requests) for hour in plan.hours)
    forecast = _known((hour.hour_of_week, hour.requests) for hour in plan.hours)
    series = [Series("Past average", "area", "demand", past), Series("Forecast", "steps", "plan", forecast)]
    return _from_zero("Requests by hour of the week, past and forecast", _WEEK, series)


def weekly_history(plan: Plan, forecast: Forecast) -> Chart:
    planned = plan.system.week_start
    first = min((week.history_week for week in plan.history_weeks), default=planned)
    whole: list[Point] = []
    partial: list[Point] = []
    for week in plan.history_weeks:
        bars = whole if week.observed_share >= 0.99 else partial
        bars.append((_weeks_from(first, week.history_week), week.requests))
    series = [
        Series("Whole week", "bars", "demand", whole),
        Series("Part week or holiday", "bars", "faint", partial),
        Series("Forecast", "bars", "plan", [(_weeks_from(first, planned), forecast.weekly_requests)]),
    ]
    return _from_zero("Requests per week, past and forecast", _weeks(first, planned), series)


def real_and_simulated(plan: Plan) -> Chart:
    weeks = plan.validated_weeks
    first = weeks[0].validated_week
    real = [(_weeks_from(first, week.validated_week) + 0.5, week.real_attainment) for week in weeks]
    simulated = [(x, week.simulated_attainment) for (x, _), week in zip(real, weeks, strict=True)]
    series = [
        _range_by_week(first, [(w.validated_week, w.promised_low, w.promised_high) for w in weeks]),
        Series("", "line", "plan", real),
        Series("", "line", "other", simulated),
        Series("Real", "dots", "plan", real),
        Series("Simulated", "dots", "other", simulated),
    ]
    x = _weeks(first, weeks[-1].validated_week)
    return _of_shares("Share on time by week, real and simulated", x, series)


def promised_and_real(plan: Plan) -> Chart:
    weeks = plan.scored_weeks
    first = weeks[0].scored_week
    placed = [(_weeks_from(first, week.scored_week) + 0.5, week) for week in weeks]
    replayed = [(x, week.replayed_attainment) for x, week in placed if week.real_attainment is None]
    series = [
        _range_by_week(first, [(week.scored_week, week.promised_low, week.promised_high) for week in weeks]),
        Series("Promised", "dots", "other", [(x, week.promised) for x, week in placed]),
        Series("Real", "dots", "plan", _known((x, week.real_attainment) for x, week in placed)),
        Series("Simulated on the real requests", "dots", "demand", replayed),
    ]
    x = _weeks(first, weeks[-1].scored_week)
    return _of_shares("Share on time by week, promised and real", x, series)


def _range_by_week(first: date, ranges: Iterable[tuple[date, float | None, float | None]]) -> Series:
    boxes: list[Point] = []
    for monday, low, high in ranges:
        if low is not None and high is not None:
            boxes += [(_weeks_from(first, monday), low), (_weeks_from(first, monday), high)]
    return Series("Promised range", "boxes", "faint", boxes)


def _of_shares(description: str, x: Axis, series: list[Series]) -> Chart:
    """At least 20 points high, or a difference of one would look like a failure."""
    shares = [share for one in series for _, share in one.points]
    top = min(max(shares) + 0.1, 1)
    y = round_axis(max(min(*shares, top - 0.2), 0), top, goal, least_step=0.05)
    return Chart(description, x, y, _drawn(series))


def requests_ahead(weeks: list[Week], history: list[PastWeek]) -> Chart:
    past = history[-len(weeks) :]
    first = past[0].history_week if past else weeks[0].outlook_week
    middles = [_weeks_from(first, week.outlook_week) + 0.5 for week in weeks]
    lows = [(x, week.requests_low) for x, week in zip(middles, weeks, strict=True)]
    highs = [(x, week.requests_high) for x, week in zip(middles, weeks, strict=True)]
    series = [
        Series("Past", "bars", "demand", [(_weeks_from(first, w.history_week), w.requests) for w in past]),
        Series("8 weeks in 10", "band", "faint", highs + lows[::-1]),
        Series("Forecast", "line", "plan", [(x, w.requests) for x, w in zip(middles, weeks, strict=True)]),
    ]
    x = _weeks(first, weeks[-1].outlook_week, words.month)
    return _from_zero("Requests per week, past and in the year ahead", x, series)


def people_ahead(weeks: list[Week]) -> Chart:
    starts = _known((n + 0.5, week.people_available) for n, week in enumerate(weeks) if week.hires)
    series = [
        Series("To employ", "area", "demand", _known(enumerate(week.people_to_employ for week in weeks))),
        Series("Available", "steps", "plan", _known(enumerate(week.people_available for week in weeks))),
        Series("Hires start", "dots", "other", starts),
    ]
    x = _weeks(weeks[0].outlook_week, weeks[-1].outlook_week, words.month)
    return _from_zero("People needed and available in the year ahead", x, series, least_step=1)


def attainment_by_volume(plan: Plan) -> Chart | None:
    def points(scenarios: Iterable[Scenario]) -> list[Point]:
        return _known((scenario.volume_factor, scenario.attainment) for scenario in scenarios)

    volumes = plan.of_kind("volume")
    line = points(volumes)
    if not line:
        return None
    factors, shares = zip(*line, strict=True)
    ticks = [Tick(factor, words.change(factor)) for factor in factors]
    x = Axis(min(factors) - 0.04, max(factors) + 0.04, ticks, "Against the forecast")
    y = round_axis(min(shares), 1, goal, least_step=0.01)
    series = [
        Series("", "line", "plan", line),
        Series("Holds", "dots", "plan", points(one for one in volumes if one.holds)),
        Series("Falls short", "dots", "bad", points(one for one in volumes if not one.holds)),
    ]
    return Chart("Share of requests on time at other volumes", x, y, _drawn(series))


def service_by_people(plan: Plan) -> Chart:
    def points(scenarios: Iterable[Scenario]) -> list[Point]:
        return [(scenario.workers, scenario.attainment or 0) for scenario in scenarios]

    staffings = sorted(plan.of_kind("alternative"), key=lambda one: one.workers)
    others = [one for one in staffings if not one.is_recommended_staffing]
    series = [
        Series("", "line", "faint", points(staffings)),
        Series("Holds", "dots", "demand", points(one for one in others if one.holds)),
        Series("Falls short", "dots", "bad", points(one for one in others if not one.holds)),
        Series("Today", "dots", "other", points(plan.of_kind("current"))),
        Series("Recommended", "dots", "plan", points(one for one in staffings if one not in others)),
    ]
    workers, shares = zip(*(point for one in series for point in one.points), strict=True)
    x = round_axis(min(workers), max(workers), title="Workers", least_step=1)
    y = round_axis(min(*shares, 0.99), max(shares), goal, least_step=0.01)
    return Chart("Share of requests on time against the number of workers", x, y, _drawn(series))


def sla_margins(slas: Sequence[JudgedSla]) -> Axis:
    """One scale for a table's SLAs, on which zero is each one's own target."""
    ends = [end - sla.target for sla in slas for end in (sla.ci_low, sla.ci_high)]
    return Axis(max(min([-0.02, *ends]), -_WORST_MARGIN_DRAWN), max([0.05, *ends]), ticks=())


def search_cost(plan: Plan) -> Chart:
    costs = [step.cost for step in plan.search_steps]
    y = round_axis(min(costs), max(costs))
    return _along_the_search("Weekly cost along the search", plan.search_steps, costs, y)


def search_shortfall(plan: Plan) -> Chart:
    shortfalls = [step.shortfall for step in plan.search_steps]
    spanned = [0, *filter(None, shortfalls)]
    y = round_axis(min(spanned), max(spanned), goal, least_step=0.01)
    description = "Shortfall of the worst constraint along the search"
    return _along_the_search(description, plan.search_steps, shortfalls, y)


def _along_the_search(
    description: str, steps: list[SearchStep], values: Sequence[float | None], y: Axis
) -> Chart:
    def of_stage(stage: str) -> list[Point]:
        pairs = zip(steps, values, strict=True)
        return _known((step.simulations, value) for step, value in pairs if step.stage == stage)

    sasoc = of_stage("sasoc")
    refined = of_stage("refine")
    series = [
        Series("SASOC", "line", "demand", sasoc),
        Series("Refinement", "line", "plan", sasoc[-1:] + refined if refined else []),
        Series("", "dots", "plan", (sasoc + refined)[-1:]),
    ]
    x = round_axis(0, max(step.simulations for step in steps), title="Replications", least_step=1)
    return Chart(description, x, y, _drawn(series))


def _weeks(first: date, last: date, label: Callable[[date], str] = short_day) -> Axis:
    """Week n after the first spans n to n + 1. The last is always labelled."""
    span = _weeks_from(first, last)
    labelled = range(span, -1, -(span // _DATES_LABELLED + 1))
    return Axis(0, span + 1, [Tick(n + 0.5, label(first + timedelta(weeks=n))) for n in labelled])


def _weeks_from(first: date, week: date) -> int:
    return (week - first).days // 7


def _known(points: Iterable[tuple[float, float | None]]) -> list[Point]:
    return [(x, y) for x, y in points if y is not None]


def _drawn(series: list[Series]) -> list[Series]:
    return [one for one in series if one.points]


def _from_zero(description: str, x: Axis, series: list[Series], least_step: float = 0) -> Chart:
    top = max((y for one in series for _, y in one.points), default=0)
    return Chart(description, x, round_axis(0, top, least_step=least_step), _drawn(series))
