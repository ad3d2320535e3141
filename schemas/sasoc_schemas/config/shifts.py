"""A shift and its breaks."""

from dataclasses import replace
from datetime import time
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sasoc_engine.model.system import Break, Shift
from sasoc_schemas.config.calendars import Hours
from sasoc_schemas.config.values import Cost, KeyFaultError, Label, Many, Section, minutes, minutes_or_zero
from sasoc_schemas.spelling import quote, spell_minutes

_MOST_BREAKS = 12


def _whole(read: float, written: Any) -> int:
    if abs(read - round(read)) > 1e-6:
        raise ValueError(f'{quote(str(written))} is no whole number of minutes; round it, as "10m"')
    return round(read)


def _length(value: Any) -> int:
    return _whole(minutes(value), value)


def _offset(value: Any) -> int:
    if isinstance(value, time) or ":" in str(value):
        raise ValueError(
            f"{quote(str(value))} looks like a time of day; "
            'give the time since the shift\'s start, as "3h" or "3h 30m"'
        )
    return _whole(minutes_or_zero(value), value)


_Offset = Annotated[int, BeforeValidator(_offset)]


class BreakConfig(Section):
    """In minutes. It starts from `earliest` to `latest` after its shift does."""

    length: Annotated[int, BeforeValidator(_length)]
    earliest: _Offset
    latest: _Offset | None = None

    def as_break(self) -> Break:
        return Break(self.length, self.earliest, self.earliest if self.latest is None else self.latest)

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.latest is not None and self.latest < self.earliest:
            latest, earliest = spell_minutes(self.latest), spell_minutes(self.earliest)
            raise KeyFaultError(f"{latest} is before the earliest start, {earliest}; swap them", "latest")
        return self


class ShiftConfig(Hours):
    name: Label
    cost: Cost = 1.0
    breaks: Annotated[Many[BreakConfig], Field(max_length=_MOST_BREAKS)] = ()
    by_day: bool = False

    def as_shifts(self) -> tuple[Shift, ...]:
        """The engine's: one, or one for each day."""
        whole = Shift(self.name, self.windows(), self.cost, self.ordered_breaks())
        return whole.by_day() if self.by_day else (whole,)

    def ordered_breaks(self) -> tuple[Break, ...]:
        """Each window is narrowed to the starts that leave room for the breaks before and after it."""
        narrowed: list[Break] = []
        for _, pause in reversed(self._one_after_another()):
            latest = min(pause.latest, narrowed[0].latest - pause.minutes) if narrowed else pause.latest
            narrowed.insert(0, replace(pause, latest=latest))
        return tuple(narrowed)

    def _one_after_another(self) -> list[tuple[int, Break]]:
        """The breaks by start, with their positions in the list. Each waits for the one before."""
        written = enumerate(entry.as_break() for entry in self.breaks)
        ordered = []
        free_from = 0
        for position, pause in sorted(written, key=lambda entry: (entry[1].earliest, entry[1].latest)):
            earliest = max(pause.earliest, free_from)
            ordered.append((position, replace(pause, earliest=earliest)))
            free_from = earliest + pause.minutes
        return ordered

    @model_validator(mode="after")
    def _check_breaks(self) -> Self:
        length = self.windows()[0].minutes
        shift = f"shift {quote(self.name)}, which lasts {spell_minutes(length)}"
        for position, pause in self._one_after_another():
            latest = spell_minutes(pause.latest)
            if pause.latest + pause.minutes > length:
                room = length - pause.minutes
                remedy = f"start it by {spell_minutes(room)} or shorten it" if room > 0 else "shorten it"
                raise KeyFaultError(
                    f"a break of {spell_minutes(pause.minutes)} that starts as late as {latest} into "
                    f"{shift}, ends after it; {remedy}",
                    "breaks",
                    position,
                )
            if pause.earliest > pause.latest:
                raise KeyFaultError(
                    f"it must start by {latest} into shift {quote(self.name)}, but the break before it "
                    f"cannot end until {spell_minutes(pause.earliest)}; move or shorten one of them",
                    "breaks",
                    position,
                )
        if sum(entry.length for entry in self.breaks) >= length:
            raise KeyFaultError(f"they fill the whole of {shift}; shorten them", "breaks")
        return self
