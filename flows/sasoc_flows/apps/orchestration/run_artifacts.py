"""What the Prefect UI shows of a weekly run: a summary, and each system's staffing, SLAs and chart."""

from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.markdown import bullets, link, markdown_text, sentence, table
from sasoc_flows.apps.ui.addresses import REPORTS, address, site_of
from sasoc_flows.output.console.summary import PublishedRun, describe_intake, headline
from sasoc_flows.output.report import changes
from sasoc_flows.output.report.picture import week_chart
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.output.report.verdict import HEADINGS
from sasoc_flows.text.formatting import capital, listed, money, number, percent


def shelf_of(outcome: PublishedRun, system: str | None = None) -> Shelf:
    """Of the whole run, or of one system's plan."""
    if not outcome.planned:
        return Shelf.UNPLANNED
    if outcome.run.trial:
        return Shelf.TRIAL
    if outcome.is_elsewhere:
        return Shelf.ELSEWHERE
    stands = system in outcome.latest_for if system else bool(outcome.latest_for)
    return Shelf.PUBLISHED if stands else Shelf.OLDER


def show_run(outcome: PublishedRun) -> None:
    """The UI lists the cards in no order, so each begins with a link to the report."""
    site = site_of(outcome.database.parent)
    lead = link("Report", f"{site}{REPORTS}{outcome.stored.run.file_name}.html") + " " if site else ""
    for result in outcome.run.systems:
        if result.recommendation and result.fit:
            system, score = result.system, result.recommendation.score
            picture = week_chart(system, result.fit.demand, score.staffing)
            shelf_of(outcome, system.name).show_staffing(system, score, result.trust, picture, lead)
    shelf = shelf_of(outcome)
    shelf.show_text(
        "summary", headline(outcome.run), [markdown_text(shelf.notice), *_summary(outcome, site)], lead=lead
    )


def _summary(outcome: PublishedRun, site: str | None) -> list[str]:
    run, verdict = outcome.run, outcome.verdict
    blocks = [_way_to_report(outcome, site)]
    if tried := outcome.what_if.changes():
        blocks.append(f"With {' and '.join(tried)}.")
    if outcome.latest_for and outcome.outdated:
        blocks.append(sentence(f"A newer plan stands for {listed(outcome.outdated)}."))
    blocks += [table(HEADINGS, verdict.rows()), markdown_text(verdict.footnote)]
    blocks.append(bullets(line.in_full for line in verdict.shared))
    for system, plan in zip(verdict.systems, outcome.stored.plans, strict=True):
        name = system.name.strip()
        title = link(name, site + address("system", plan.name, run.run_id)) if site else markdown_text(name)
        blocks += [f"**{title}**", bullets(line.in_full for line in system.lines)]
        if run.trial:
            blocks.append(_beside_the_published(plan))
    blocks += map(sentence, (describe_intake(run.intake), *run.intake.warnings))
    blocks.append(markdown_text(f"Database: {outcome.database}, run {run.run_id}"))
    return blocks


def _way_to_report(outcome: PublishedRun, site: str | None) -> str:
    """An artifact never changes, so it links both to the run's own report and to what stands by then."""
    name = outcome.stored.run.file_name
    if site is None:
        path = outcome.report.with_name(f"{name}.html")
        folder = f" --output {outcome.database.parent}" if outcome.is_elsewhere else ""
        return sentence(f"The report is {path}. `sasoc ui CONFIG{folder}` opens it on the planner's page.")
    links = {
        "Report": f"{REPORTS}{name}.html",
        "Workbook": f"{REPORTS}{name}.xlsx",
        "Planner's page": address("", run=outcome.run.run_id),
        "What stands now": address(""),
    }
    return " \N{MIDDLE DOT} ".join(link(title, site + path) for title, path in links.items())


def _beside_the_published(plan: Plan) -> str:
    """The totals, and then each cell that differs. Changes are counted from today's people alone."""
    before, trial = plan.earlier.totals, plan.totals
    if trial is None:
        return ""
    if before is None:
        return "No plan is published for that week or an earlier one, so there is none to compare with."
    currency = plan.system.currency
    rows = [
        ("Places", number(before.workers), number(trial.workers)),
        ("Weekly cost", money(before.cost, trial.cost, currency), money(trial.cost, currency=currency)),
    ]
    if before.attainment is not None and trial.attainment is not None:
        rows.append(("On time, each at its own load", percent(before.attainment), percent(trial.attainment)))
    published = {(cell.label, cell.skill): cell.workers for cell in plan.earlier.cells}
    for cell in plan.cells:
        if cell.workers != (workers := published.get((cell.label, cell.skill), 0)):
            rows.append((f"{cell.skill} on {cell.label}", number(workers), number(cell.workers)))
    return table(["", capital(changes.previous_name(plan)), "This trial"], rows)
