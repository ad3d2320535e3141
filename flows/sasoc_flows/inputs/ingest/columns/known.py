"""Recognises the exports of known formats, and the headers that many exports share."""

import re
from collections.abc import Sequence
from functools import cache

from sasoc_flows.inputs.formats.catalogue import known_formats
from sasoc_flows.inputs.ingest.tables.table import Table, header_key
from sasoc_schemas.config.logs import LogFormat

_ROWS = 200  # whose cells tell a file without a header

# In each list the likelier header comes first.
_COMMON = {
    "id": "id, ticket id, ticket number, ticket no, ticket #, number, issue key, key, request id, case id, "
    "case number, incident id, incident number, call id, reference, ref, ticket, #, nummer, número, numéro",
    "opened_at": "enqueue timestamp, opened at, opened, opened on, date opened, open date, open time, "
    "created at, created, "
    "created on, created time, created date, date created, creation date, creation time, opening date, "
    "submitted, submit date, reported, reported date, logged, received, arrival, arrival time, creada, "
    "creado, criado, fecha de creación, fecha de apertura, data de abertura, data de criação, erstellt, "
    "erstellt am, eröffnet, création, date de création, date d'ouverture, creato, aangemaakt, timestamp",
    "system": "system, assignment group, assigned group, support group, resolver group, owner group, team, "
    "assigned team, support team, group, group name, queue, project name, project, desk, equipo, grupo, "
    "gruppe, groupe, équipe, atribuído para - grupo técnico",
    "customer": "customer, customer name, client, company, company name, organization, organisation, "
    "organization name, account, account name, tenant, cliente, kunde, klant, empresa, entidade, entity, "
    "entité",
    "priority": "priority, priority name, prio, prioridad, prioridade, priorität, priorité, priorità, "
    "prioriteit, severity, urgency",
    "complexity": "complexity, skill, skill level, support level, support tier",
    "effort": "effort minutes, effort, time worked, time spent, total time spent, time tracked, handle time, "
    "handling time, work time, worked, spent, service time, ser time, talk time, aufwand, bearbeitungszeit",
}


def format_of(table: Table) -> str | None:
    """The name of the known format with the most signs in a table."""
    signs = {name: _signs(table, known) for name, known in known_formats().items()}
    best = max(signs, key=signs.__getitem__)
    return best if signs[best] else None


def usual_headers(field: str, known: LogFormat | None) -> list[str]:
    """As `header_key` spells them, the format's first."""
    columns = known.logs.columns if known else None
    own = getattr(columns, field).any_of if columns and field in columns.model_fields_set else ()
    return [*(header_key(choice[0]) for choice in own), *_common(field)]


def recognise(row: Sequence[str]) -> int:
    """How many fields a row has a usual header for, and how many signs of a format."""
    keys = set(map(header_key, row))
    usual = sum(not keys.isdisjoint(_common(field)) for field in _COMMON)
    return usual + max(_signs_among(keys, known) for known in known_formats().values())


def _signs(table: Table, known: LogFormat) -> int:
    if table.header:
        return _signs_among(set(map(header_key, table.header)), known)
    rows = (
        table.first_rows([known.logs.header.index(name) for name in known.cells], _ROWS)
        if known.cells
        else []
    )
    fitting = sum(all(map(re.match, known.cells.values(), row)) for row in rows)
    return len(known.cells) if fitting > 0.8 * len(rows) else 0


def _signs_among(keys: set[str], known: LogFormat) -> int:
    found = len(keys & _keys(known.signs))
    return found if found >= (known.least_signs or len(known.signs)) else 0


@cache
def _keys(headers: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(header_key, headers))


@cache
def _common(field: str) -> tuple[str, ...]:
    return tuple(header_key(header) for header in _COMMON.get(field, "").split(", ") if header)
