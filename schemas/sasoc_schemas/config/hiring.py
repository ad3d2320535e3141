"""Who is employed and how hiring works, for `sasoc outlook`, and what is known to change."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sasoc_schemas.config.values import ByName, Date, KeyFaultError, Number, Section, Share, Whole, Workers


class HiringConfig(Section):
    employed: ByName[Workers]
    attrition: Annotated[Share, Field(lt=1)] = 0.15
    lead_weeks: Annotated[Whole, Field(ge=0, le=52)] = 8
    ramp_weeks: Annotated[Whole, Field(ge=0, le=52)] = 6
    overtime_cost: Annotated[Number, Field(ge=1, le=10)] | None = None  # times an hour's usual pay


class KnownChange(Section):
    """A change of volume that the history cannot foretell, such as a contract that starts or ends."""

    start: Date
    end: Date | None = None  # its last day
    factor: Annotated[Number, Field(ge=0.01, le=100)] = 1.0
    weekly_requests: Annotated[Number, Field(ge=-1e7, le=1e7)] = 0.0

    @model_validator(mode="after")
    def _check_change(self) -> Self:
        if self.end and self.end < self.start:
            raise KeyFaultError(f"{self.end} is before the start, {self.start}; give its last day", "end")
        if not self.model_fields_set & {"factor", "weekly_requests"}:
            raise ValueError("nothing changes; give factor = 1.2 for 20% more, or weekly_requests = 300")
        return self
