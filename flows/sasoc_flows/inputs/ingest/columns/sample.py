"""A table's first rows: what their headers say, in which order their times come, and what work they are."""

import re
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from sasoc_engine.model.system import DAY_MINUTES, Floats
from sasoc_flows.inputs.formats.catalogue import known_formats
from sasoc_flows.inputs.ingest.columns import words
from sasoc_flows.inputs.ingest.columns.contents import Contents, Headers, median
from sasoc_flows.inputs.ingest.columns.known import format_of, usual_headers
from sasoc_flows.inputs.ingest.columns.words import SIGNS, says
from sasoc_flows.inputs.ingest.limits import LONGEST_CALL_MINUTES
from sasoc_flows.inputs.ingest.tables.table import Table, header_key
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import Work
from sasoc_schemas.spelling import simplify

USUAL_RING_MINUTES = 2  # at most, for the median call
_USUAL_TALK_MINUTES = 20
_LONGEST_LIFE_MINUTES = 30 * DAY_MINUTES  # a time that lies further before another is no step of a request
_UNIT = re.compile(r"^(minutes|hours|seconds)(?=.)|(?<=.)(in)?(ms|sec(ond)?s?|min(ute)?s?|hours?|hrs?|h|s)$")


class Sample(Contents):
    def __init__(
        self, table: Table, config: Config, places: Sequence[int] = (), rows: int | None = None
    ) -> None:
        super().__init__(table, config, places, rows)
        self.known = config.logs.known or known_formats().get(format_of(table) or "")
        self.usual = cache(self._usual)

    def rank(self, field: str, name: str) -> int | None:
        """How well a header names a field, if it does. The usual headers come first, below zero."""
        if name in (usual := self.usual(field)):
            return usual.index(name) - len(usual)
        return SIGNS[field].rank(name) if field in SIGNS else None

    def named(self, field: str) -> list[str]:
        """The columns whose headers name a field, the likeliest first."""
        ranks = {name: rank for name in self.columns if (rank := self.rank(field, name)) is not None}
        return sorted(ranks, key=ranks.__getitem__)

    def gaps(self, start: Headers, end: Headers) -> Floats:
        """Minutes from one time to another, on the rows that have both."""
        first, last = self.times(start), self.times(end)
        return np.empty(0) if first is None or last is None else (last - first)[~np.isnan(last - first)]

    def follows(self, later: Headers, earlier: Headers) -> bool:
        """Whether one time follows another on nearly every row. Two clocks may differ by a minute."""
        gaps = self.gaps(earlier, later)
        return bool(len(gaps) and np.mean(gaps >= -1) > 0.9 and np.mean(gaps > 0) > 0.02)

    def is_absolute(self, names: Headers) -> bool:
        """Whether a column's times state their offset."""
        return np.array_equal(
            np.asarray(self.times(names)), np.asarray(self.times(names, "UTC")), equal_nan=True
        )

    def utc_witness(self, names: Headers) -> Headers | None:
        """The column that has the same moments as this one, but only if this one is in UTC."""
        for other in sorted(self.time_columns, key=self.is_absolute):
            if abs(median(self.gaps(names, other))) > 1:
                errors = np.asarray(self.times(names, "UTC")) - np.asarray(self.times(other))
                if median(np.abs(errors)) < 1 and median(np.abs(errors - median(errors))) < 1 / 60:
                    return other
        return None

    @cached_property
    def opening(self) -> Headers | None:
        """When a request came: by a usual header, or else the earliest time that names no later step."""
        filled = [names for names in self.moments if self.filled(names[-1]).mean() > 0.5]
        times = {names[0]: names for names in reversed(filled)}
        usual = [
            times[name] for name in self.usual("opened_at") if name in times and not says(words.UPDATE, name)
        ]
        others = [names for names in filled if not says(words.LATER, " ".join(names))]
        others.sort(key=lambda names: (self.rank("opened_at", names[0]) is None, self.is_numeric(names[0])))
        first = next(iter(usual or others), None)
        for names in () if usual else others:
            if (
                first
                and self.follows(first, names)
                and 0 < median(self.gaps(names, first)) < _LONGEST_LIFE_MINUTES
            ):
                first = names
        return first and (self.utc_witness(first) or first)

    def named_steps(self, field: str, opened: Headers) -> dict[Headers, int]:
        """The later times whose headers name a field, with their ranks."""
        ranks = {names: SIGNS[field].rank(" ".join(names)) for names in self.moments}
        return {
            names: rank for names, rank in ranks.items() if rank is not None and self.follows(names, opened)
        }

    def nameless_steps(self, opened: Headers) -> dict[Headers, float]:
        """The later times whose headers say nothing, by their median minutes from the opening."""
        steps = {
            names: median(gaps)
            for names in self.moments
            if all(
                SIGNS[field].rank(names[-1]) is None for field in ("opened_at", "started_at", "resolved_at")
            )
            and not says(f"{words.PROMISE}|{words.UPDATE}", names[-1])
            and self.follows(names, opened)
            # A deadline, or the same time in another zone, follows too regularly.
            and len(np.unique((gaps := self.gaps(opened, names)).round(3))) > 10
        }
        return dict(sorted(steps.items(), key=lambda step: step[1]))

    @cached_property
    def work(self) -> Work:
        """Calls and chats are told by their words, or by an end within minutes."""
        if self.known:
            return self.known.work
        starts, ends, steps = list[float](), list[float](), list[float]()
        if opened := self.opening:
            starts += (median(self.gaps(opened, names)) for names in self.named_steps("started_at", opened))
            ends += (median(self.gaps(opened, names)) for names in self.named_steps("resolved_at", opened))
            steps += self.nameless_steps(opened).values()
        if any(minutes > LONGEST_CALL_MINUTES for minutes in ends):
            return "tickets"
        if any(says(words.CHAT, name) for name in self.columns):
            return "chats"
        end = min(ends or steps[-1:], default=np.inf)
        is_answered = any(ring <= USUAL_RING_MINUTES and ring < end for ring in [*starts, *steps])
        is_brief = USUAL_RING_MINUTES / 2 < end <= _USUAL_TALK_MINUTES / (1 if is_answered else 2)
        has_words = any(says(words.PHONE, name) or self._tells_answers(name) for name in self.columns)
        return "calls" if is_brief or has_words else "tickets"

    @property
    def is_live(self) -> bool:
        """Whether somebody waits on the line."""
        return self.work != "tickets"

    def _tells_answers(self, name: str) -> bool:
        labels = self.labels(name)
        missed = {label for label in labels if says(words.ABANDONED, label)} if len(labels) < 6 else set()
        return bool(missed) and any(says(words.ANSWERED, label) for label in labels.keys() - missed)

    def _usual(self, field: str) -> list[str]:
        """The columns that have one of the field's usual headers, the likeliest first."""
        usual = usual_headers(field, self.known)
        keys = {name: _bare(name, field, usual) for name in self.columns}
        return sorted(
            (name for name in keys if keys[name] in usual), key=lambda name: usual.index(keys[name])
        )


def _bare(name: str, field: str, usual: list[str]) -> str:
    """A header without the wrapping of a custom or nested field, a unit or a time zone."""
    inner = re.sub(r"^(fields\.|u_|inc_)|\.(display_value|name)$| \(?(utc|gmt)\)?$", "", simplify(name))
    keys = [header_key(name), header_key(inner.removeprefix("custom field"))]
    if field == "effort":
        keys.append(_UNIT.sub("", keys[-1]))
    return next((key for key in keys if key in usual), keys[0])
