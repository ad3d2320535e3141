"""Writes the [logs] tables: what a row is, which column holds what, and what the labels mean."""

from typing import Any

from sasoc_flows.inputs.configuration.open_choices import OPEN, is_open
from sasoc_flows.inputs.draft.desk import Desk
from sasoc_flows.inputs.draft.effort import EffortChoice
from sasoc_flows.inputs.draft.mappings import described
from sasoc_flows.inputs.draft.questions import Question
from sasoc_flows.inputs.draft.queues import write_small_queues
from sasoc_flows.inputs.draft.survey import Survey
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.ingest.columns.row_kinds import RowKind
from sasoc_schemas.config.logs import REST, Columns
from sasoc_schemas.spelling import listing, quote

_PURPOSES = {
    "system": "the team",
    "resolved_at": "when a request was resolved",
}
_UNKNOWN_MEANINGS = {"outcome": "abandoned", "state": "on_hold or resolved"}
# Where a wrong choice among several columns changes the plan most.
_WORTH_A_SECOND_LOOK = ("system", "count")


def write_logs(
    file: Document,
    found: Survey,
    desk: Desk,
    effort: EffortChoice,
    question: Question | None,
    *,
    columns_are_known: bool,
) -> None:
    """The keys that a `question` concerns are left open."""
    unused = {
        "system": not desk.teams,
        "priority": not desk.priorities,
        "complexity": not desk.skills,
        "effort": not effort.is_read,
    }
    columns = {field: False if unused.get(field) else mapping for field, mapping in found.columns.items()}
    if desk.skill_sets and not columns.get("queue"):
        columns["queue"] = found.columns["system"]
    if columns_are_known:
        _write_unused(file, [field for field, mapping in columns.items() if mapping is False])
        _write_labels(file, desk)
        return
    keys = {key: value for key, value in found.logs.items() if effort.is_read or key != "effort_unit"}
    open_keys = question.open_keys() if question else {}
    file.table("logs")
    keys |= {key: value for key, value in open_keys.items() if key not in Columns.model_fields}
    columns |= {field: value for field, value in open_keys.items() if field in Columns.model_fields}
    _write_keys(file, found, keys, effort, bool(desk.teams))
    _write_columns(file, found, columns)
    _write_meanings(file, found)
    _write_labels(file, desk)


def describe_row(found: Survey) -> str:
    """What a row was taken to be, and what follows from that."""
    rows = found.rows
    if found.columns.get("count"):
        column = described(found.columns["count"])
        return f"Each row is {RowKind.INTERVAL.value}, whose requests {column} counts."
    if rows.kind is RowKind.REQUEST or not found.columns.get("id"):
        return f"Each row is {RowKind.REQUEST.value}."
    effort = " Its effort is the sum of its rows'." if rows.sums_effort else ""
    return (
        f"Each row is {rows.kind.value}: {described(found.columns['id'])} has {rows.rows_an_id:.1f} rows "
        f"to a request, which counts from its earliest time.{effort}"
    )


def _write_keys(
    file: Document, found: Survey, keys: dict[str, Any], effort: EffortChoice, has_teams: bool
) -> None:
    for key, value in keys.items():
        if key == "hand_offs":
            continue
        if key == "format" and (known := found.settings.known) and known.caveat:
            file.guess(key, known.caveat)
        if key == "exclude":
            labels = "; ".join(f"{listing(some, most=4)} under {quote(name)}" for name, some in value.items())
            file.guess(key, f"These rows are no demand: {labels}. Time spent on them belongs in shrinkage.")
        if key in found.open_points and not is_open(value):
            mean = (
                f", which makes the mean {effort.mean_minutes:,.1f} minutes"
                if key == "effort_unit" and not found.question
                else ""
            )
            file.guess(key, f"{found.open_points[key]}. Taken as {quote(str(value))}{mean}.")
        _set(file, found, key, value)
    if found.rows.handed_on and has_teams:
        share = f"{found.rows.handed_on:.0%} of the requests change teams"
        is_counted = "hand_offs" in found.logs
        whom = "every team that had it, from when it got there" if is_counted else "its last team alone"
        file.guess("hand_offs", f"{share}, so a request counts for {whom}.")
        file.set("hand_offs", is_counted)


def _write_columns(file: Document, found: Survey, columns: dict[str, Any]) -> None:
    candidates = found.candidates
    columns = {
        field: mapping
        for field, mapping in columns.items()
        if field not in found.from_format or not mapping or is_open(mapping)
    }
    if any(mapping or field in found.defaulted for field, mapping in columns.items()):
        file.table("logs", "columns")
    if "format" not in found.logs or found.rows.kind is not RowKind.REQUEST:
        file.comment(describe_row(found))
    guessed = {
        field: mapping
        for field, mapping in columns.items()
        if mapping and field not in found.chosen and not is_open(mapping)
    }
    if guessed:
        chosen = ", ".join(f"{field} from {described(mapping)}" for field, mapping in guessed.items())
        file.guess("logs.columns", f"By their names and contents: {chosen}.")
    for field, mapping in columns.items():
        if mapping and field in _WORTH_A_SECOND_LOOK and field in guessed and field in candidates:
            file.guess(
                field, f"{described(mapping)} is read, rather than {listing(candidates[field], most=4)}."
            )
        if mapping or field in found.defaulted:
            _set(file, found, field, mapping)
    for field, purpose in _PURPOSES.items():
        if (
            field in candidates
            and not columns.get(field)
            and not (field == "system" and found.columns.get(field))
        ):
            file.guess(
                field,
                f"Not settled. For {purpose}, the candidates are {listing(candidates[field], most=5)}. "
                f"Choose with `sasoc init --column {field}=HEADER`.",
            )


def _set(file: Document, found: Survey, key: str, value: Any) -> None:
    if found.question and is_open(value):
        file.comment(f"CHOOSE: {found.question.text} Keep one value, without {OPEN} and its brackets.")
        for option in found.question.options:
            file.comment(f"- {option.meaning}")
    file.set(key, value)


def _write_unused(file: Document, fields: list[str]) -> None:
    if fields:
        file.table("logs", "columns")
    for field in fields:
        file.set(field, False)


def _write_meanings(file: Document, found: Survey) -> None:
    for field, meanings in found.meanings.items():
        file.table("logs", "values", field)
        labels: dict[str, list[str]] = {}
        for label, meaning in meanings.items():
            if label != REST:
                labels.setdefault(meaning.replace("_", " "), []).append(label)
        sentences = [f"{meaning.capitalize()}: {listing(some, most=6)}." for meaning, some in labels.items()]
        if not sentences:
            sentences = [f"No label is understood: add those that mean {_UNKNOWN_MEANINGS[field]}."]
        file.guess(
            f"logs.values.{field}", " ".join([*sentences, f"Every other label means {meanings[REST]}."])
        )
        for label in sorted(meanings, key=lambda label: label == REST):
            file.set(label, meanings[label])


def _write_labels(file: Document, desk: Desk) -> None:
    if desk.pooled:
        file.table("logs", "values", "system")
        file.guess(
            "logs.values.system",
            f"The same agents serve {listing(desk.pooled, most=6)}, so they are planned together.",
        )
        for queue, team in desk.pooled.items():
            file.set(queue, team)
    write_small_queues(file, desk.skill_sets)
    if desk.priority_renames:
        file.table("logs", "values", "priority")
        commonest = quote(list(desk.priority_renames.values())[-1])
        file.guess("logs.values.priority", f"A blank or stray priority counts as {commonest}, the commonest.")
        for label, priority in desk.priority_renames.items():
            file.set(label, priority)
    if desk.customers:
        file.table("logs", "values", "customer")
        file.comment("Each customer's SLAs are judged separately. The many small ones count as one.")
        for label, customer in desk.customers.items():
            file.set(label, customer)
