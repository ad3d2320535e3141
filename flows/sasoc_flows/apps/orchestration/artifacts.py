"""Puts results among a run's artifacts, where only the published plan may look like the published plan."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import Path

import httpx
from prefect.artifacts import create_markdown_artifact, create_table_artifact

from sasoc_engine.calibration.results import Trust
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.answers.answer import Answer
from sasoc_flows.answers.blocks import percent_cell
from sasoc_flows.answers.scores import worst_first
from sasoc_flows.apps.orchestration.markdown import bullets, image, link, markdown, markdown_text, sentence
from sasoc_flows.apps.ui.addresses import PAGE, site_of
from sasoc_flows.text.formatting import customer_and_queue


class Shelf(Enum):
    """A kind of result. Prefect keeps one history for each key, so each kind has keys of its own."""

    PUBLISHED = "", ""
    TRIAL = "trial", "A trial, not the published plan."
    OLDER = "older", "Not the latest plan: a newer one stands."
    ELSEWHERE = "elsewhere", "Stored in another folder, not the published plan."
    UNPLANNED = "unplanned", "Nothing was planned, and no published plan is changed."
    DESIGN = "design", "A shift design, not the published plan."
    ALLOCATION = "allocation", "An allocation, not the published plan."
    REPLAN = "replan", "Advice for a running week, not the published plan."
    ROSTER = "roster", "A roster's totals. Its names are in its own files, and on the planner's page."
    OUTLOOK = "outlook", "An outlook, not the published plan."

    @property
    def prefix(self) -> str:
        return self.value[0]

    @property
    def notice(self) -> str:
        return self.value[1]

    def show_text(
        self, kind: str, title: str, blocks: Iterable[str], system: str | None = None, lead: str = ""
    ) -> None:
        """The blocks are Markdown, and so is `lead`, with which its card begins."""
        text = "\n\n".join(filter(None, [f"## {markdown_text(title)}", *blocks]))
        with suppress(httpx.HTTPError):  # the result stands, whatever becomes of its artifacts
            create_markdown_artifact(text, self._key(kind, system), lead + self._description(title))

    def show_answer(
        self, title: str, answer: Answer, output: Path, system: str | None = None, chart: str = ""
    ) -> None:
        blocks = [markdown(block, chart) for block in answer.blocks()]
        warnings = bullets([*answer.failures(), *answer.cautions(), *answer.warnings])
        self.show_text("summary", title, [*blocks, warnings, way_to_published(output)], system)

    def show_table(
        self, kind: str, title: str, rows: Iterable[Mapping[str, object]], system: str, lead: str = ""
    ) -> None:
        records = [dict(row) for row in rows]
        with suppress(httpx.HTTPError):
            create_table_artifact(
                records, self._key(kind, system), lead + self._description(f"{system}: {title}")
            )

    def show_charts(self, title: str, pictures: Mapping[str, str], system: str, lead: str = "") -> None:
        """As Markdown, since under an image artifact the UI prints its address, which is the whole image."""
        images = [image(words, svg) for words, svg in pictures.items()]
        self.show_text("chart", f"{system}: {title}", images, system, lead)

    def show_staffing(
        self, system: ServiceSystem, score: Score, trust: Trust, picture: str, lead: str = ""
    ) -> None:
        name = system.name
        self.show_table(
            "staffing", f"workers on each shift (trust: {trust})", _shifts(system, score), name, lead
        )
        self.show_table("slas", "SLAs, worst first", _slas(score, trust), name, lead)
        self.show_charts("work arriving and workers on duty", {"By hour of the week": picture}, name, lead)

    def _key(self, kind: str, system: str | None) -> str:
        return "-".join(filter(None, [self.prefix, system and slug(system), kind]))

    def _description(self, title: str) -> str:
        """The UI shows it on an artifact's card, and above its content."""
        notice = f"**{markdown_text(self.notice)}** " if self.notice else ""
        return notice + markdown_text(title)


def way_to_published(output: Path) -> str:
    """For a result that has no report of its own."""
    if site := site_of(output):
        page = link("the planner's page", site + PAGE)
        return f"The published plans and their reports are on {page}."
    return sentence(f"The published plans are in {output}. `sasoc ui` opens them on the planner's page.")


def slug(name: str) -> str:
    """A key takes only lowercase letters, digits and dashes. A digest keeps apart names that need more."""
    words = "-".join(re.findall("[a-z0-9]+", name.lower()))[:60]
    looks_shelved = words.partition("-")[0] in (shelf.prefix for shelf in Shelf)
    if words == name and not looks_shelved:
        return words
    return f"{words}-{hashlib.sha256(name.encode()).hexdigest()[:4]}".lstrip("-")


def _shifts(system: ServiceSystem, score: Score) -> list[dict[str, object]]:
    return [
        {
            "Shift": shift.name,
            **{f"Skill {skill}": int(cell) for skill, cell in zip(system.skills, workers, strict=True)},
            "Occupancy": percent_cell(occupancy),
        }
        for shift, workers, occupancy in zip(system.shifts, score.staffing, score.occupancy, strict=True)
    ]


def _slas(score: Score, trust: Trust) -> list[dict[str, object]]:
    return [
        {
            "Customer": customer_and_queue(one.customer, one.sla.queue),
            "Priority": one.sla.priority,
            "Measure": one.sla.measure,
            "Target": percent_cell(one.sla.target),
            "Attainment": percent_cell(one.attainment),
            "Status": "in doubt" if trust == "differs" and one.status == "met" else one.status,
            "Trust": trust,
        }
        for one in worst_first(score)
    ]
