"""Writes down what the exports show, as a short configuration that runs as it is."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.overlaps import Overlaps
from sasoc_engine.calibration.presence import breaks_in
from sasoc_engine.calibration.served import people_by_hour
from sasoc_engine.calibration.weekdays import differ_by_weekday
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config, resolve_as_of
from sasoc_flows.inputs.draft.breaks import records
from sasoc_flows.inputs.draft.candidates import Settings
from sasoc_flows.inputs.draft.days_off import choose_holidays
from sasoc_flows.inputs.draft.desk import MOST_TEAMS, study
from sasoc_flows.inputs.draft.effort import choose_effort
from sasoc_flows.inputs.draft.logs_section import describe_row, write_logs
from sasoc_flows.inputs.draft.questions import Question
from sasoc_flows.inputs.draft.source import Source
from sasoc_flows.inputs.draft.survey import Choices, survey
from sasoc_flows.inputs.draft.systems_section import Seen, write_systems
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.exports import Progress
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import Columns
from sasoc_schemas.spelling import find, quote


@dataclass(frozen=True, eq=False)
class Draft:
    text: str  # of the file
    question: Question | None  # that the text leaves open; all below is as its first option has it
    config: Config
    row: str  # what a row was taken to be
    guesses: list[str]
    as_of: date
    log: Log  # as a run will read it
    estimates: dict[str, float]  # the mean effort, in minutes, of each system whose log only implies it
    has_hours: bool  # daily totals have none, and serve only for forecasts


def draft_config(
    paths: Sequence[Path],
    target: Path,
    *,
    timezone: str | None = None,
    columns: Sequence[str] = (),
    source: Source | None = None,
    answers: Settings | None = None,
    today: date | None = None,
    progress: Progress | None = None,
    most_teams: int = MOST_TEAMS,
    **keys: str | list[str] | None,
) -> Draft:
    """A configuration for these exports or this source, to be saved at the target. Only a pull writes.

    Each of `columns` is `FIELD=HEADER`. Two for one field are joined, and `FIELD=` rules a field out.
    `keys` are those of [logs] that the user has settled, and `answers` the options that they have chosen.
    """
    answers = dict(answers or {})
    given = {key: value for key in keys if (value := answers.pop(key, keys[key]))}
    choices = Choices(timezone, given, _chosen_columns(columns), answers)
    found = source.survey(target, choices, progress) if source else survey(paths, target, choices, progress)
    desk = study(found, today or date.today(), most_teams)
    effort = choose_effort(found, desk)
    holidays = choose_holidays(desk.daily, found.timezone)

    estimates: dict[str, float] = {}
    seen: dict[str, Seen] = {}

    def written(question: Question | None = None) -> Document:
        file = Document()
        file.comment("Drafted by `sasoc init`. Correct each GUESS; `sasoc check` shows what is understood.")
        if found.timezone_origin:
            file.guess("timezone", found.timezone_origin)
        file.set("timezone", found.timezone)
        if desk.as_of:
            file.guess(
                "as_of", "The day after the export's traffic ends. Remove it once the exports are fresh."
            )
            file.set("as_of", desk.as_of)
        if source:
            source.write(file)
        write_logs(file, found, desk, effort, question, columns_are_known=bool(source and source.is_vendor))
        write_systems(file, found, desk, effort, holidays, estimates, seen)
        return file

    config = parse_config(written().text(), target)
    as_of = resolve_as_of(config, desk.as_of or today)
    if source:
        source.pull_as_drafted(config, progress)
    log = read_requests(config, as_of, forecast_only=not desk.has_hours, progress=progress)
    for system, record in records(config, log, as_of):
        seen[system.name] = Seen(people_by_hour(record, system))
        if found.work == "chats":
            seen[system.name].speeds = Overlaps.of(
                record.agent, record.started, duty.ended_at(record)
            ).speeds()
    # Breaks and headcounts belong to shifts, so they are read once each team has its own.
    for system, record in records(parse_config(written().text(), target), log, as_of):
        seen[system.name].breaks = breaks_in(record, system)
        seen[system.name].by_day = differ_by_weekday(record, system)
    config = parse_config(written().text(), target)
    if not effort.is_read and not found.question:
        estimates.update(_estimates(config, log, as_of))
        config = parse_config(written().text(), target)
    file = written(found.question)
    return Draft(
        file.text(),
        found.question,
        config,
        describe_row(found),
        file.guesses,
        as_of,
        log,
        estimates,
        desk.has_hours,
    )


def _estimates(config: Config, log: Log, as_of: date) -> Iterator[tuple[str, float]]:
    """The mean effort that a run would estimate, of each system whose resolvers and resolutions tell it."""
    systems = {
        name: system.model_copy(update={"assumed_effort": ()}) for name, system in config.systems.items()
    }
    unassumed = config.model_copy(update={"systems": systems})
    for name in systems if "agent" in log.outcome_fields else ():
        with suppress(InputError, TooLittleHistoryError):  # the log cannot tell
            demand = model_desk(unassumed, name, log, as_of).fit.demand
            if demand.weekly_requests:
                yield name, demand.mean_effort_minutes


def _chosen_columns(options: Sequence[str]) -> dict[str, Headers]:
    chosen: dict[str, Headers] = {}
    for option in options:
        name, equals, header = option.partition("=")
        if not equals:
            raise InputError(f'--column {quote(option)}: write FIELD=HEADER, such as "effort=Time spent"')
        try:
            field = find(name, Columns.model_fields, "field")
        except ValueError as error:
            raise InputError(f"--column {quote(option)}: {error}") from None
        chosen[field] = (*chosen.get(field, ()), *filter(None, [header.strip()]))
    return chosen
