"""What the Prefect UI shows of a finished run: a summary, and each system's staffing, SLAs and chart."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import httpx
from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from sasoc_engine.calibration.results import Trust
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.results import Score
from sasoc_engine.system import ServiceSystem
from sasoc_flows.console.score import percent, worst_first
from sasoc_flows.console.summary import PublishedRun, describe_intake, headline, in_brief
from sasoc_flows.console.terminal import plain
from sasoc_flows.report.picture import week_chart
from sasoc_flows.report.verdict import HEADINGS

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def markdown_text(text: object) -> str:
    """Text that Markdown shows as typed. Unescaped, a name could make the reader's browser fetch an image."""
    return _PUNCTUATION.sub(r"\\\g<0>", plain(text))


def show_run(outcome: PublishedRun) -> None:
    # Prefect keeps one history for each key, and a trial is no part of the recommendation's.
    prefix = "trial-" if outcome.run.trial else ""
    with suppress(httpx.HTTPError):  # the run has landed, whatever becomes of its artifacts
        create_markdown_artifact(_summary(outcome), key=f"{prefix}summary", description=headline(outcome.run))
        for result in outcome.run.systems:
            if result.recommendation and result.fit:
                key = prefix + slug(result.system.name)
                show_system(key, result.system, result.fit.demand, result.recommendation.score, result.trust)


def _summary(outcome: PublishedRun) -> str:
    run = outcome.run
    lines = [f"# {headline(run)}"]
    if changes := outcome.what_if.changes():
        lines.append(f"With {' and '.join(changes)}.")
    verdict = outcome.verdict
    lines += [_table(HEADINGS, verdict.rows()), markdown_text(verdict.footnote)]
    lines.append(_bullets(f"{systems}: {in_brief(finding)}" for systems, finding in verdict.caveats))
    for system in verdict.systems:
        lines.append(f"**{markdown_text(system.name.strip())}:** {markdown_text(system.decision)}")
        lines.append(_bullets(map(in_brief, system.gravest)))
    lines += map(markdown_text, (describe_intake(run.intake), *run.intake.warnings))
    lines.append(markdown_text(f"Report: {outcome.report}"))
    lines.append(markdown_text(f"Database: {outcome.database}, run {run.run_id}"))
    return "\n\n".join(filter(None, lines))


def show_answer(key: str, headline: str, parts: Iterable[str | list[dict[str, str]]]) -> None:
    """An answer that changes no plan, as paragraphs and tables."""
    blocks = [
        markdown_text(part) if isinstance(part, str) else _table([*part[0]], [row.values() for row in part])
        for part in parts
        if part
    ]
    with suppress(httpx.HTTPError):  # the run's state has the headline, whatever becomes of its artifacts
        text = "\n\n".join([f"## {markdown_text(headline)}", *blocks])
        create_markdown_artifact(text, key=key, description=markdown_text(headline))


def _table(headings: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [
        map(markdown_text, headings),
        ["---"] * len(headings),
        *(map(markdown_text, row) for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {markdown_text(sentence)}" for sentence in sentences)


def show_system(
    key: str, system: ServiceSystem, demand: DemandModel, score: Score, trust: Trust = "unchecked"
) -> None:
    name = markdown_text(system.name)
    staffing = [
        {
            "Shift": shift.name,
            **{f"Skill {skill}": int(cell) for skill, cell in zip(system.skills, workers, strict=True)},
            "Occupancy": percent(occupancy),
        }
        for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True)
    ]
    slas = [
        {
            "Customer": one.customer,
            "Priority": one.sla.priority,
            "Measure": one.sla.measure,
            "Target": percent(one.sla.target),
            "Attainment": percent(one.attainment),
            "Status": "in doubt" if trust == "differs" and one.status == "met" else one.status,
            "Trust": trust,
        }
        for one in worst_first(score)
    ]
    chart = base64.b64encode(week_chart(system, demand, score.staffing).encode()).decode()
    create_table_artifact(
        staffing, key=f"{key}-staffing", description=f"{name}: workers on each shift (trust: {trust})"
    )
    create_table_artifact(slas, key=f"{key}-slas", description=f"{name}: SLAs, worst first")
    create_image_artifact(
        f"data:image/svg+xml;base64,{chart}",
        key=f"{key}-chart",
        description=f"{name}: work arriving and workers on duty",
    )


def slug(name: str) -> str:
    """A key takes only lowercase letters, digits and dashes. A digest keeps apart names that need more."""
    words = "-".join(re.findall("[a-z0-9]+", name.lower()))[:60]
    return words if words == name else f"{words}-{hashlib.sha256(name.encode()).hexdigest()[:4]}".lstrip("-")
