"""Proposes the columns and units that may tell when work on a request began, ended, and how long it took."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sasoc_flows.inputs.ingest.columns.contents import Headers, median
from sasoc_flows.inputs.ingest.columns.efforts import elapsed_until, is_talk_alone, wrap_up_column
from sasoc_flows.inputs.ingest.columns.sample import USUAL_RING_MINUTES, Sample
from sasoc_flows.inputs.ingest.columns.words import ANSWERED, CALLER, IDENTIFIER, SIGNS, says
from sasoc_flows.inputs.ingest.values.efforts import unit_in

Settings = Mapping[str, Any]  # the headers of fields, the effort's `combine`, and keys of [logs]

# These ranks follow those of names, which end at 2.
SPAN = 1.5  # a mere "duration" may include the ringing, which the time from answer to end does not
_BY_FORM = 3  # no name proposes the column, but its spelling or its place among the times does
_EMPTY = 4  # the rows below the sample may fill it
NAMELESS = 10  # it is read only if the data show it to be right
ELAPSED = 10.1  # the same, and nobody is asked about it: it equals the time from opening to end
WHOLE_CALL = 10.5  # from opening to end, which holds any wait
_MOST_NAMELESS = 8
_UNITS: list[str | None] = ["minutes", "seconds", "hours", "milliseconds"]
_OF_TIME = "time|dur|zeit|temp|tiempo|tijd"
_NOT_A_COUNT = r"time|dur|sec|%|rate|within|\bun|\bnot\b"


class Candidate(NamedTuple):
    settings: Settings
    rank: float  # the lower, the likelier


_NOTHING = Candidate({}, 11)


def ends(sample: Sample, columns: Settings) -> list[Candidate]:
    """Here and below, `columns` holds the fields that are settled. An empty entry rules one out."""
    opened = columns["opened_at"]
    if "resolved_at" in columns or columns.get("count"):
        return [_NOTHING]
    ranks: dict[Headers, float] = dict(sample.named_steps("resolved_at", opened))
    steps = sample.nameless_steps(opened)
    if not ranks and sample.is_live:  # a call's last step is its end
        ranks = {names: _BY_FORM for names in list(steps)[-1:] if steps[names] > USUAL_RING_MINUTES / 4}
    ranks = ranks or dict.fromkeys(steps, NAMELESS)
    return _or_nothing([Candidate({"resolved_at": names}, rank) for names, rank in ranks.items()])


def starts(sample: Sample, columns: Settings) -> list[Candidate]:
    """A time of starting, or a wait. On a ticket desk waiting is for the customer, and is no start."""
    opened = columns["opened_at"]
    if columns.get("wait"):
        return list(_waits(sample, columns["wait"][0], 0))
    if columns.get("started_at") or columns.get("count"):
        return [_NOTHING]
    is_queue = sample.is_live or bool(columns.get("outcome"))
    ranks: dict[Headers, float] = dict(sample.named_steps("started_at", opened))
    waits = [name for name in sample.named("wait") if is_queue and sample.lengths(name) is not None]
    if sample.is_live and not ranks and not waits:
        for names, minutes in sample.nameless_steps(opened).items():
            is_answer = minutes <= USUAL_RING_MINUTES and len(sample.gaps(opened, names)) > sample.rows / 2
            ranks[names] = _BY_FORM if is_answer else NAMELESS
        waits = _nameless_lengths(sample, columns)
    found = [
        Candidate({"started_at": names}, rank) for names, rank in ranks.items() if "started_at" not in columns
    ]
    for name in waits if "wait" not in columns else ():
        rank = sample.rank("wait", name)
        found += _waits(sample, name, NAMELESS if rank is None else _BY_FORM + rank)
    return _or_nothing(found)


def efforts(sample: Sample, columns: Settings) -> list[Candidate]:
    if "effort" in columns:
        settled = {key: columns.get(key) for key in ("effort", "combine", "effort_unit")}
        is_measured = columns["effort"] and columns["combine"] != "span"
        return list(_in_units(sample, settled, 0)) if is_measured else [Candidate(settled, 0)]
    found = list(_spans(sample, columns)) if sample.is_live else []
    for name, rank in effort_columns(sample, columns).items():
        found += _in_units(sample, _with_extras(sample, columns, name), rank)
        if columns.get("count"):
            answered = (each for each in sample.columns if says(ANSWERED, each) and sample.is_numeric(each))
            handled = [each for each in answered if not says(_NOT_A_COUNT, each)]
            found += _in_units(sample, {"effort": (name, *handled[:1]), "combine": "total"}, rank + 0.5)
    return found if any(each.rank < _BY_FORM for each in found) else [*found, _NOTHING]


def effort_columns(sample: Sample, columns: Settings) -> dict[str, float]:
    """Those that may hold hands-on time, with their ranks, the likeliest first."""
    ranks: dict[str, float] = {}
    for name in sample.named("effort"):
        if name in sample.usual("effort") or sample.lengths(name) is not None:
            is_filled = median(sample.lengths(name)) > 0
            ranks[name] = (sample.rank("effort", name) or 0) if is_filled else _EMPTY
    for name in _nameless_lengths(sample, columns):
        # Spelled as `44 minutes` or `00:03:34`, a column is a length of time under any name.
        is_spelled = not sample.is_numeric(name) and median(sample.lengths(name)) < 120
        ranks.setdefault(name, _BY_FORM if is_spelled else NAMELESS)
    for name, rank in list(ranks.items()):
        if rank >= 2 and rank != _EMPTY:
            if sample.known and not sample.is_live:  # the format would have named it
                del ranks[name]
            elif elapsed_until(sample, name, columns["opened_at"]):
                ranks[name] = ELAPSED
    return dict(sorted(ranks.items(), key=lambda pair: pair[1]))


def _nameless_lengths(sample: Sample, columns: Settings) -> list[str]:
    """Lengths of work vary widely and go up and down, as ids, codes and coordinates do not."""
    taken = {name for names in columns.values() if isinstance(names, tuple) for name in names}
    other_things = f"{SIGNS['effort'].never}|{IDENTIFIER}|{CALLER}"
    found = []
    for name in sample.columns:
        if name in taken or says(other_things, name) or not median(sample.lengths(name)) > 0:
            continue
        lengths = np.asarray(sample.lengths(name))
        lengths = lengths[lengths > 0]
        short, long = np.quantile(lengths, [0.1, 0.9])
        is_of_time = unit_in(name) or says(_OF_TIME, name) or not sample.is_numeric(name)
        # Beside a count, most numbers are other counts.
        is_likely = is_of_time or (len(sample.labels(name)) > 20 and not columns.get("count"))
        if is_likely and long >= 2 * short and 0.2 < np.mean(np.diff(lengths) > 0) < 0.8:
            found.append(name)
    return found[:_MOST_NAMELESS]


def _spans(sample: Sample, columns: Settings) -> Iterator[Candidate]:
    """From the answer to the end, or to a step before it, such as a transfer, on the calls that have one."""
    start, end = columns.get("started_at"), columns.get("resolved_at")
    if not end or not (start or not columns.get("wait")):
        return
    first = start or columns["opened_at"]
    if len(first) == len(end):
        yield Candidate({"effort": (first[-1], end[-1]), "combine": "span"}, SPAN if start else WHOLE_CALL)
        for step in sample.moments if start else ():
            if len(step) == len(end) and sample.follows(step, first) and sample.follows(end, step):
                yield Candidate({"effort": (first[-1], step[-1], end[-1]), "combine": "span"}, NAMELESS)


def _with_extras(sample: Sample, columns: Settings, name: str) -> Settings:
    """On the phone a hold and a wrap-up keep the agent busy too."""
    extras: list[str] = []
    if sample.is_live and is_talk_alone(name):
        # Some phone systems call the wait in the queue a hold, and then have no other wait.
        if any(map(columns.get, ("wait", "started_at", "count"))):
            extras += [hold for hold in sample.named("hold") if sample.lengths(hold) is not None][:1]
        extras += filter(None, [wrap_up_column(sample)])
    return {"effort": (name, *extras), "combine": "sum" if extras else "join"}


def _in_units(sample: Sample, settings: Settings, rank: float) -> Iterator[Candidate]:
    lengths = settings["effort"][:1] if settings["combine"] == "total" else settings["effort"]
    for unit, keys in _units(sample, lengths, settings.get("effort_unit")):
        yield Candidate({**settings, **keys, "effort_unit": unit}, rank)


def _waits(sample: Sample, name: str, rank: float) -> Iterator[Candidate]:
    for unit, keys in _units(sample, (name,), sample.config.logs.wait_unit):
        yield Candidate({"wait": (name,), **keys, "wait_unit": unit}, rank)


def _units(sample: Sample, names: Headers, given: str | None) -> Iterator[tuple[str | None, Settings]]:
    """Every way in which a run could read these lengths. Those that are spelled out need no unit."""
    stated = given or unit_in(names[0])
    units = [stated] if stated or not any(map(sample.is_bare, names)) else _UNITS
    return ((unit, keys) for unit in units for keys, _ in sample.readings(names[0], unit or "minutes"))


def _or_nothing(found: list[Candidate]) -> list[Candidate]:
    return found if any(each.rank < NAMELESS for each in found) else [*found, _NOTHING]
