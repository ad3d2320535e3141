"""`sasoc init`"""

import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

from sasoc_flows.errors import InputError
from sasoc_flows.output.console.terminal import console, progress, warn
from sasoc_flows.text.escaping import plain

if TYPE_CHECKING:
    from sasoc_flows.inputs.draft import Draft
    from sasoc_flows.inputs.draft.candidates import Settings


def init(
    log: list[Path] | None = None,
    /,
    *,
    config: Path = Path("sasoc.toml"),
    timezone: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    header: str | None = None,
    sql: str | None = None,
    column: Annotated[list[str] | None, Parameter(negative=())] = None,
    source: Literal["servicenow", "jira", "zendesk", "freshdesk", "sql"] | None = None,
    url: str | None = None,
    user: str | None = None,
    client_id: str | None = None,
    secret_env: str | None = None,
    query: str | None = None,
) -> None:
    """Draft a commented configuration from ticket exports or a source. It never overwrites a file.

    It asks what the data cannot settle. Without a terminal it leaves that choice open in the file.

    Parameters
    ----------
    log
        Exports: CSV or TSV (gzipped or zipped too), xlsx, Parquet, JSON or a web page, or a folder of them.
    config
        Where to write the configuration.
    timezone
        The zone of the exports' times, such as Europe/Amsterdam. Default: this computer's.
    date_format
        Needed only where the dates read both day first and month first, such as "%d/%m/%Y %H:%M".
    encoding
        Needed only for a file that is neither Unicode nor Windows-1252, such as cp1250.
    format
        A known export, such as asterisk-cdr, a format's TOML file, or none. Default: found from the files.
    header
        The names of the columns, with commas between them, for files that have no header.
    sql
        A SELECT from the table `export`, which reshapes each file first.
    column
        FIELD=HEADER, such as "effort=Time spent", to settle a column yourself. May be given many times.
    source
        Fetch the tickets from this kind of system, in place of reading exports.
    url
        The source's address, or SQLAlchemy's URL for a database. It must hold no secret.
    user
        The account that a token or password belongs to.
    client_id
        The OAuth client, for ServiceNow and Zendesk.
    secret_env
        The environment variable that holds the secret. Default: DESK_SECRET.
    query
        The SELECT that gives the tickets, or a filter of ServiceNow's or Jira's.
    """
    from sasoc_flows.inputs.draft import draft_config
    from sasoc_flows.inputs.draft.source import chosen_source

    keys = {"url": url, "user": user, "client_id": client_id, "secret_env": secret_env, "query": query}
    chosen = chosen_source(source, keys, has_logs=bool(log))
    taken = InputError(f"{config}: the file exists, and is kept; choose another name with --config")
    if config.exists():
        raise taken

    def drafted(answers: "Settings") -> "Draft":
        with progress() as report:
            return draft_config(
                log or [],
                config,
                timezone=timezone,
                date_format=date_format,
                encoding=encoding,
                format=_format_from(config, format),
                header=header and [name.strip() for name in header.split(",")],
                sql=sql,
                columns=column or (),
                source=chosen,
                answers=answers,
                progress=lambda stage, share: report("Logs", stage, share),
            )

    draft = _asking(drafted, {})
    config.parent.mkdir(parents=True, exist_ok=True)
    try:
        with config.open("x", encoding="utf-8") as file:
            file.write(draft.text)
    except FileExistsError:
        raise taken from None
    except OSError:
        config.unlink(missing_ok=True)  # half a file would only be in the next try's way
        raise
    _print(draft, config)


def _asking(drafted: Callable[["Settings"], "Draft"], answers: "Settings") -> "Draft":
    """Drafts again after each answer, as one choice bears on the rest of the file."""
    from sasoc_flows.inputs.draft.questions import UnansweredError
    from sasoc_flows.output.console.draft import ask

    try:
        draft = drafted(answers)
    except UnansweredError as error:
        if not (option := ask(error.question)):
            raise
    else:
        if not (option := ask(draft.question) if draft.question else None):
            return draft
    return _asking(drafted, {**answers, **option.answer})


def _format_from(config: Path, format: str | None) -> str | None:
    """A format's file is named from the current folder, and the configuration names it from its own."""
    is_file = format and format.lower().endswith(".toml")
    return Path(os.path.relpath(format, config.parent)).as_posix() if format and is_file else format


def _print(draft: "Draft", path: Path) -> None:
    from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError, fit_system
    from sasoc_flows.output.console.draft import print_glance, print_question
    from sasoc_flows.output.console.reading import print_reading

    logs = draft.config.logs
    rows = sum(draft.log.intake.rows.values())
    source = "a pull" if draft.config.sources else "the export"
    reshaped = " once reshaped" if logs.sql or (logs.known and logs.known.logs.sql) else ""
    console.print(plain(f"Wrote {path} from {source} of {rows:,} rows{reshaped}."), style="bold")
    console.print(
        plain(f"Its format is {logs.format}: {logs.known.title}. {draft.row}" if logs.known else draft.row)
    )
    quoted = plain(shlex.quote(str(path)))
    if draft.question:  # every figure would rest on a choice that nobody has made
        print_question(draft.question)
        console.print(
            f"\nNext: make the choice that is marked CHOOSE in {quoted}. Until then nothing runs.",
            style="bold",
        )
        return
    print_reading(draft.log.intake.reading)
    for name in draft.config.systems if draft.has_hours else ():
        try:
            fit_system(draft.config, name, draft.log, draft.as_of)
        except TooLittleHistoryError as short:
            warn(f"{name} will be skipped. {short}")
    console.print("\nThese are guesses, marked GUESS in the file:", style="bold")
    for guess in draft.guesses:
        console.print(f"  {plain(guess)}")
    for warning in draft.log.intake.warnings:
        warn(warning)
    if draft.has_hours:
        console.print(f"\nNext: sasoc run {quoted}", style="bold")
        print_glance(draft)
    else:
        console.print("\nDaily totals show no hours, so they give a forecast and no staffing.")
        console.print(f"Next: sasoc outlook {quoted} --forecast-only", style="bold")
