"""Gives one system's requests their configured customer, priority and complexity, or a reason why not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.rows.rejections import first_places
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_flows.inputs.ingest.values.labels import relabel, swallowed
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import REST
from sasoc_schemas.spelling import fold, listing, quote, suggest

_EVERY_CUSTOMER = "all"
_NO_CUSTOMER = "(none)"


@dataclass(frozen=True, eq=False)
class Classified:
    requests: Requests
    labels: dict[str, Column]  # system, customer, priority and complexity, which is blank where not known
    faults: dict[int, str]  # by the request's position
    unknown: dict[str, str]  # by field: where the labels stand that are not understood
    warnings: list[str]

    def sound(self) -> Bools:
        sound = np.ones(len(self.requests), np.bool_)
        sound[list(self.faults)] = False
        return sound


def classify(requests: Requests, name: str, exports: Sequence[Export], config: Config) -> Classified:
    system, values = config.systems[name], config.logs.values
    work = "queue" if system.takes else "complexity"  # what decides who may take a request
    configured = {"customer": system.named_customers(), "priority": system.priorities, work: system.queues}
    labels = {"system": Column.filled(len(requests), name)}
    warnings: list[str] = []
    for field, names in configured.items():
        column = requests.texts.get(field) or Column.filled(len(requests))
        absent = field == "complexity" and field not in requests.texts
        labels[field] = column if absent else relabel(column, getattr(values, field), names)
        warnings += swallowed(field, column, getattr(values, field), names)

    if "queue" in requests.texts and not any(one.takes for one in config.systems.values()):
        warnings.append("The column of queue is not used. Say which queues each skill takes, in takes.")
    nobody = _NO_CUSTOMER if "customer" in requests.texts else _EVERY_CUSTOMER
    labels["customer"] = _replaced(labels["customer"], {""}, nobody)
    warnings += _check_customers(labels["customer"], name, config)
    if len(system.priorities) == 1 or "priority" not in requests.texts:
        labels["priority"] = _replaced(labels["priority"], {""}, system.priorities[-1])
    if len(system.priorities) > 1 and "priority" not in requests.texts and REST not in values.priority:
        warnings.append(
            f"The logs have no priority column, so every request of {quote(name)} counts as "
            f"{quote(system.priorities[-1])}. Set priority under [logs.columns]."
        )
    unstated = {text for text in labels[work].texts if fold(text) in BLANKS} - set(system.queues)
    labels["complexity"] = labels[work] = _replaced(labels[work], unstated, "")

    def reason(row: int, field: str, fault: str) -> str:
        return f"{exports[requests.export[row]].headings.get(field, field)} {fault}"

    faults = {row: reason(row, "effort", fault) for row, fault in _effort_faults(requests)}
    places = {}
    for field, known in (
        (work, system.queues if system.takes else ("", *system.skills)),
        ("priority", system.priorities),
    ):
        if len(rows := np.flatnonzero(_is_outside(labels[field], known))):
            fault = f"is no known {field}"
            for row in rows.tolist():
                faults[row] = reason(row, field, fault if labels[field][row] else f"is blank, which {fault}")
            places[field] = first_places(replace(requests, texts=labels).take(rows), field, exports)
            warnings.append(
                f"Requests of {quote(name)} with an unknown {field} are rejected: {places[field]}. "
                f"Map each to one of {listing(filter(None, known))} under [logs.values.{field}]"
                f"{', or give it to a skill in takes' if field == 'queue' else ''}."
            )
    return Classified(requests, labels, faults, places, warnings)


def _replaced(column: Column, old: set[str], new: str) -> Column:
    return Column.stacked([Column(column.codes, [new if text in old else text for text in column.texts])])


def _is_outside(column: Column, known: tuple[str, ...]) -> Bools:
    return column.map(lambda text: text not in known, np.bool_)


def _effort_faults(requests: Requests) -> Iterator[tuple[int, str]]:
    for row in np.flatnonzero((requests.effort < 0) | (requests.effort > limits.MAX_EFFORT_MINUTES)).tolist():
        yield row, "is no length of time" if requests.effort[row] < 0 else "is more than a working year"


def _check_customers(customers: Column, name: str, config: Config) -> Iterator[str]:
    if len(customers.texts) > limits.MAX_CUSTOMERS:
        raise InputError(
            f"{config.path.name}: system {quote(name)} has {len(customers.texts):,} customers, past "
            f"the limit of {limits.MAX_CUSTOMERS:,}; list the large ones under [logs.values.customer] and "
            'add "*" = "Other"'
        )
    system = config.systems[name]
    for customer in system.named_customers():
        if customer not in customers.texts:
            remedy = suggest(customer, customers.texts)
            # An internal customer that a system lacks is usually inherited from the defaults.
            if remedy.endswith("?") or customer not in system.internal_customers:
                yield f"System {quote(name)} has no requests of customer {quote(customer)}; {remedy}"
