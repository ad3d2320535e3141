"""What the Prefect UI shows of a weekly run: a summary, and each system's staffing, SLAs and chart."""

from sasoc_flows.apps.orchestration.artifacts import Shelf
from sasoc_flows.apps.orchestration.markdown import bullets, link, markdown_text, sentence, table
from sasoc_flows.apps.ui.addresses import REPORTS, address, site_of
from sasoc_flows.output.console.summary import PublishedRun, describe_intake, headline, in_brief
from sasoc_flows.output.report import changes, words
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
    shelf = shelf_of(outcome)
    shelf.show_text("summary", headline(outcome.run), [markdown_text(shelf.notice), *_summary(outcome)])
    for result in outcome.run.systems:
        if result.recommendation and result.fit:
            system, score = result.system, result.recommendation.score
            picture = week_chart(system, result.fit.demand, score.staffing)
            shelf_of(outcome, system.name).show_staffing(system, score, result.trust, picture)


def _summary(outcome: PublishedRun) -> list[str]:
    run, verdict = outcome.run, outcome.verdict
    site = site_of(outcome.database.parent)
    blocks = [_way_to_report(outcome, site)]
    if tried := outcome.what_if.changes():
        blocks.append(f"With {' and '.join(tried)}.")
    if outcome.latest_for and outcome.outdated:
        blocks.append(sentence(f"A newer plan stands for {listed(outcome.outdated)}."))
    blocks += [table(HEADINGS, verdict.rows()), markdown_text(verdict.footnote)]
    blocks.append(bullets(f"{systems}: {in_brief(finding)}" for systems, finding in verdict.caveats))
    for system, plan in zip(verdict.systems, outcome.plans, strict=True):
        name = system.name.strip()
        title = link(name, site + address("system", plan.name, run.run_id)) if site else markdown_text(name)
        blocks.append(f"**{title}:** {sentence(system.decision)}")
        if run.trial:
            blocks.append(_difference(plan))
        blocks.append(bullets(map(in_brief, system.gravest)))
    blocks += map(sentence, (describe_intake(run.intake), *run.intake.warnings))
    blocks.append(markdown_text(f"Database: {outcome.database}, run {run.run_id}"))
    return blocks


def _way_to_report(outcome: PublishedRun, site: str | None) -> str:
    """To the run's own files, since latest.* moves on."""
    name = outcome.stored.run.file_name
    if site is None:
        path = outcome.report.with_name(f"{name}.html")
        folder = f" --output {outcome.database.parent}" if outcome.is_elsewhere else ""
        return sentence(f"The report is {path}. `sasoc ui CONFIG{folder}` opens it on the planner's page.")
    links = {
        "Report": f"{REPORTS}{name}.html",
        "Workbook": f"{REPORTS}{name}.xlsx",
        "Planner's page": address("", run=outcome.run.run_id),
    }
    return " \N{MIDDLE DOT} ".join(link(title, site + path) for title, path in links.items())


def _difference(plan: Plan) -> str:
    """A trial beside the plan that stands: the totals, and then each cell that differs."""
    before, trial = plan.previous, plan.totals
    if trial is None:
        return ""
    if before is None:
        return "No plan is published for that week or an earlier one, so there is none to compare with."
    currency = plan.system.currency
    rows = [
        _counts("Workers", before.workers, trial.workers),
        (
            "Weekly cost",
            money(before.cost, trial.cost, currency),
            money(trial.cost, currency=currency),
            words.change(trial.cost / before.cost) if before.cost else "",
        ),
    ]
    if before.attainment is not None and trial.attainment is not None:
        shares = percent(before.attainment), percent(trial.attainment)
        rows.append(("On time, each at its own load", *shares, ""))
    staffed = {(cell.shift, cell.skill): cell.workers for cell in plan.cells}
    for shift, skill, gain in changes.moves_since_previous(plan):
        workers = staffed.get((shift, skill), 0)
        rows.append(_counts(f"{skill} on {shift}", workers - gain, workers))
    return table(["", capital(changes.previous_name(plan)), "This trial", "Change"], rows)


def _counts(name: str, before: int, after: int) -> tuple[str, str, str, str]:
    return name, number(before), number(after), words.signed(after - before)
