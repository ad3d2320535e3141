"""One service system. Names that refer to a priority, skill or shift come out in its configured spelling."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from sasoc_engine.model.routing import queues_of
from sasoc_engine.model.system import (
    FULL_TIME_HOURS,
    MAX_WORKERS,
    MOST_AT_ONCE,
    Floor,
    Policy,
    SlaKind,
    weekly_mask,
)
from sasoc_schemas.codes import without_contact
from sasoc_schemas.config.calendars import DaysOff, Hours, first_stretch, windows_of
from sasoc_schemas.config.hiring import HiringConfig, KnownChange
from sasoc_schemas.config.roster import RosterConfig
from sasoc_schemas.config.shift_rules import ShiftRulesConfig
from sasoc_schemas.config.shifts import ShiftConfig
from sasoc_schemas.config.values import (
    ByName,
    Cost,
    Customer,
    KeyFaultError,
    Label,
    Many,
    Minutes,
    Number,
    Place,
    Section,
    Share,
    Text,
    Whole,
    Workers,
    distinct,
    known,
    minutes,
    minutes_or_zero,
)
from sasoc_schemas.spelling import fold, quote

_MOST_SHIFTS = 100
_MOST_SKILLS = 30
_MOST_RUNGS = 10  # of a ladder
_MOST_QUEUES = 50
_Factor = Annotated[Number, Field(le=100)]
_S = TypeVar("_S", bound=Section)
_T = TypeVar("_T")


def _none_if_false(value: Any) -> Any:
    if value is True:
        raise ValueError("true gives no size; write a share such as 0.1, or false for no limit")
    return None if value is False else value


_ShareOrFalse = Annotated[Share | None, BeforeValidator(_none_if_false)]


class SlaConfig(Section):
    customer: Customer | None = None
    queue: Label | None = None
    priority: Text = ""  # may be left out where the system has only one
    target: Annotated[Share, Field(gt=0)]
    measure: SlaKind = "resolution"
    clock: Label | None = None
    within_minutes: float = Field(alias="within")
    pause_on_hold: bool = False
    min_day: _ShareOrFalse = None
    min_hour: _ShareOrFalse = None

    def floor(self, key: Literal["min_day", "min_hour"]) -> Floor:
        stated: float | None = getattr(self, key)
        return stated if key in self.model_fields_set else "usual"

    @field_validator("within_minutes", mode="before")
    @classmethod
    def _read_within(cls, value: Any, info: ValidationInfo) -> float:
        return minutes(value, hours_per_day=None if info.data.get("clock") else 24)

    @model_validator(mode="after")
    def _check_pause(self) -> Self:
        if self.pause_on_hold and self.measure == "response":
            raise KeyFaultError("only the time to a resolution can pause; remove the key", "pause_on_hold")
        return self

    @model_validator(mode="after")
    def _check_floors(self) -> Self:
        for key in ("min_day", "min_hour"):
            if (floor := getattr(self, key)) is not None and floor > self.target:
                message = (
                    f"{floor:.0%} is above the target of {self.target:.0%}; lower it, or raise the target"
                )
                raise KeyFaultError(message, key)
        return self


class LimitConfig(Section):
    shift: Label
    skill: Text = ""
    min: Workers = 0
    max: Workers = MAX_WORKERS


class AssumedEffort(Section):
    complexity: Text = ""
    priority: Label | None = None
    mean_minutes: Minutes = Field(alias="mean")
    sigma: Annotated[Number, Field(gt=0, le=3)] = 0.6


class OutsideWait(Section):
    share: Share
    mean_minutes: Minutes = Field(alias="mean")


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    distinct(names)
    return names


_Names = Annotated[Many[Label], AfterValidator(_distinct)]
_Sets = dict[str, tuple[str, ...]]


class SystemConfig(DaysOff):
    # The order matters: each key is checked against those above it.
    priorities: Annotated[_Names, Field(min_length=1, max_length=20)] = ("all",)
    skills: Annotated[_Names, Field(min_length=1, max_length=_MOST_SKILLS)] = ("agent",)
    takes: ByName[_Names] = Field(default_factory=dict, validate_default=True)
    helps: ByName[_Names] = Field(default_factory=dict)
    shifts: Annotated[Many[ShiftConfig], Field(min_length=1, max_length=_MOST_SHIFTS)]
    skill_cost: ByName[Cost] = Field(default_factory=dict)
    internal_customers: Annotated[Many[Customer], AfterValidator(_distinct)] = ()
    slas: Annotated[Many[SlaConfig], Field(min_length=1)]
    policy: Policy = "prio-pull"
    preempt: _Names = ()
    swing_threshold: Annotated[Whole, Field(ge=0, le=1_000_000)] = 0
    max_occupancy: Annotated[Share, Field(gt=0)] = 0.85
    monthly_confidence: Annotated[Share, Field(gt=0, lt=1)] | None = None
    shrinkage: Annotated[Share, Field(lt=1)] = 0.0
    open: Many[Hours] | None = None
    min_on_duty: Workers = 0
    max_workers: Annotated[Workers, Field(ge=1)] = MAX_WORKERS
    limits: Many[LimitConfig] = ()
    current: ByName[ByName[Workers]] | None = None
    assumed_effort: Many[AssumedEffort] = ()
    complexity_mix: ByName[Share] | None = None
    arrivals: Literal["bursty", "poisson"] = "bursty"
    volume_factor: Annotated[_Factor, Field(gt=0)] = 1.0
    customer_volume_factors: ByName[Annotated[_Factor, Field(ge=0)]] = Field(default_factory=dict)
    closed_on_holidays: bool | None = None
    calibrate: bool = True
    patience: Minutes | None = None
    overhead: Annotated[float, BeforeValidator(minutes_or_zero)] | None = None
    outside_wait: OutsideWait | None = None
    finish_at_shift_end: bool | None = None
    assignment: Literal["owned", "pooled"] | None = None
    time_on_queue: Annotated[Share, Field(ge=0.05)] | None = None
    concurrency: Annotated[Many[Number], Field(min_length=1, max_length=MOST_AT_ONCE)] = (1.0,)
    max_abandoned: Annotated[Share, Field(gt=0, lt=1)] | None = None
    max_cut: _ShareOrFalse = 0.1
    contract_hours: Annotated[Number, Field(ge=1, le=168)] = FULL_TIME_HOURS
    shift_rules: ShiftRulesConfig = Field(default_factory=ShiftRulesConfig)
    hiring: HiringConfig | None = None
    known_changes: Many[KnownChange] = ()
    forecast: Place | None = None
    roster: RosterConfig | None = None

    @property
    def queues(self) -> tuple[str, ...]:
        """On a ladder they are its skills."""
        return queues_of(tuple(self.takes.values())) or self.skills

    def states_breaks(self) -> bool:
        """An empty list is a statement too."""
        return any("breaks" in shift.model_fields_set for shift in self.shifts)

    def named_customers(self) -> tuple[str, ...]:
        """The customers that some key singles out."""
        promised = (sla.customer for sla in self.slas if sla.customer)
        return tuple(dict.fromkeys([*self.internal_customers, *promised, *self.customer_volume_factors]))

    @field_validator("takes")
    @classmethod
    def _check_takes(cls, takes: _Sets, info: ValidationInfo) -> _Sets:
        """In the order of the skills, with one spelling of each queue."""
        takes, skills = _by(takes, "skill", info), info.data.get("skills", ())
        if not takes and len(skills) > _MOST_RUNGS:
            raise ValueError(f"a ladder has at most {_MOST_RUNGS} skills; say here which queues each takes")
        for skill in skills if takes else ():
            if not takes.get(skill):
                raise ValueError(
                    f"skill {quote(skill)} takes no queue; give it one, or remove it from skills"
                )
        spellings = {fold(queue): queue for queue in reversed(queues_of(tuple(takes.values())))}
        if len(spellings) > _MOST_QUEUES:
            raise ValueError(
                f"{len(spellings)} queues are past the limit of {_MOST_QUEUES}; "
                "join the small ones under [logs.values.queue]"
            )
        return {skill: tuple(spellings[fold(one)] for one in takes[skill]) for skill in skills if takes}

    @field_validator("helps")
    @classmethod
    def _check_helps(cls, helps: _Sets, info: ValidationInfo) -> _Sets:
        helps = _by(helps, "skill", info)
        return {skill: tuple(_taken(one, info, skill) for one in queues) for skill, queues in helps.items()}

    @field_validator("concurrency")
    @classmethod
    def _check_concurrency(cls, speeds: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if speeds[0] != 1:
            raise ValueError(
                "these are total speeds with one, two and more open, as [1, 1.7, 2.5]; begin with 1"
            )
        for count, speed in enumerate(speeds, start=1):
            if not 1 <= speed <= count:
                message = f"the total speed with {count} open is {speed:g}, and must be from 1 to {count}"
                raise KeyFaultError(message, count - 1)
        if len(speeds) > 1 and info.data.get("assignment") == "owned":
            raise ValueError(
                'the least loaded worker gets the next request; remove this or assignment = "owned"'
            )
        return speeds

    @field_validator("shifts")
    @classmethod
    def _check_shifts(cls, shifts: tuple[ShiftConfig, ...]) -> tuple[ShiftConfig, ...]:
        distinct(_shift_names(shifts))
        if (count := sum(len(shift.as_shifts()) for shift in shifts)) > _MOST_SHIFTS:
            raise ValueError(
                f"with by_day, these are {count} headcounts a skill, past the limit of {_MOST_SHIFTS}; "
                "use it on fewer shifts"
            )
        return shifts

    @field_validator("skill_cost")
    @classmethod
    def _check_skill_cost(cls, costs: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        return _by(costs, "skill", info)

    @field_validator("customer_volume_factors")
    @classmethod
    def _code_contacts(cls, factors: dict[str, float]) -> dict[str, float]:
        return {without_contact(customer): factor for customer, factor in factors.items()}

    @field_validator("preempt")
    @classmethod
    def _check_preempt(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        return tuple(_refer(name, "priority", info) for name in names)

    @field_validator("slas")
    @classmethod
    def _check_slas(cls, slas: tuple[SlaConfig, ...], info: ValidationInfo) -> tuple[SlaConfig, ...]:
        slas = tuple(
            sla.model_copy(update={"queue": sla.queue and _taken(sla.queue, info, position, "queue")})
            for position, sla in enumerate(_referring(slas, info, priority="priority"))
        )
        internal = set(map(fold, info.data.get("internal_customers", ())))
        for position, sla in enumerate(slas):
            if sla.customer and fold(sla.customer) in internal:
                message = f"{quote(sla.customer)} is in internal_customers, which have no SLA; remove one"
                raise KeyFaultError(message, position, "customer")
        promises = [(fold(sla.customer or ""), sla.queue, sla.priority, sla.measure) for sla in slas]
        _once(promises, "customer, queue, priority and measure")
        return slas

    @field_validator("limits")
    @classmethod
    def _check_limits(cls, limits: tuple[LimitConfig, ...], info: ValidationInfo) -> tuple[LimitConfig, ...]:
        limits = _referring(limits, info, shift="shift", skill="skill")
        _once([(limit.shift, limit.skill) for limit in limits], "shift and skill")
        for position, limit in enumerate(limits):
            if limit.min > limit.max:
                raise KeyFaultError(f"min {limit.min} is above max {limit.max}; lower it", position)
        return limits

    @field_validator("current")
    @classmethod
    def _check_current(cls, current: dict[str, dict[str, int]], info: ValidationInfo) -> Any:
        if (total := sum(sum(cells.values()) for cells in current.values())) > MAX_WORKERS:
            raise ValueError(f"{total:,} workers are past the limit of {MAX_WORKERS:,}; split the system")
        return {
            shift: _by(cells, "skill", info, shift) for shift, cells in _by(current, "shift", info).items()
        }

    @field_validator("assumed_effort")
    @classmethod
    def _check_assumed_effort(cls, efforts: tuple[AssumedEffort, ...], info: ValidationInfo) -> Any:
        efforts = _referring(efforts, info, complexity=_of_work(info), priority="priority")
        _once([(effort.complexity, effort.priority) for effort in efforts], "complexity and priority")
        return efforts

    @field_validator("complexity_mix")
    @classmethod
    def _check_complexity_mix(cls, mix: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        total = sum(mix.values())
        if abs(total - 1) > 0.015:  # three times 0.33 will do
            raise ValueError(f"the shares add up to {total:g}; make them add up to 1")
        return {skill: share / total for skill, share in _by(mix, _of_work(info), info).items()}

    @field_validator("hiring")
    @classmethod
    def _check_hiring(cls, hiring: HiringConfig, info: ValidationInfo) -> HiringConfig:
        return hiring.model_copy(update={"employed": _by(hiring.employed, "skill", info, "employed")})

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        whole = {shift.name for shift in self.shifts}
        least_places = sum(limit.min for limit in self.limits if limit.shift in whole)
        floors = {"limits": least_places, "min_on_duty": self.min_on_duty}
        for key, least in floors.items():
            if least > self.max_workers:
                message = f"{self.max_workers} is below the {least} workers asked for by {key}; raise it"
                raise KeyFaultError(message, "max_workers")
        spellings: dict[str, str] = {}
        for name in self.named_customers():
            if (first := spellings.setdefault(fold(name), name)) != name:
                raise ValueError(f"customer {quote(first)} is also spelled {quote(name)}; use one spelling")
        return self

    @model_validator(mode="after")
    def _check_open(self) -> Self:
        closed = [limit.shift for limit in self.limits if limit.max == 0]
        working = [shift for shift in self.shifts if closed.count(shift.name) < len(self.skills)]
        faults = (
            (self.shifts, "no shift covers {}; add a shift"),
            (working, "limits close every shift that covers {}; raise a max"),
        )
        for shifts, fault in faults:
            if (bare := weekly_mask(windows_of(self.open or ())) & ~weekly_mask(windows_of(shifts))).any():
                raise KeyFaultError(f"{fault.format(first_stretch(bare))}, or take those hours out", "open")
        return self


def _shift_names(shifts: tuple[ShiftConfig, ...]) -> list[str]:
    """A day of a shift with `by_day` has a name too, such as `early Mon`."""
    days = [day.name for shift in shifts if shift.by_day for day in shift.as_shifts()]
    return [*(shift.name for shift in shifts), *days]


def _of_work(info: ValidationInfo) -> str:
    return "queue" if info.data.get("takes") else "skill"


def _taken(queue: str, info: ValidationInfo, *path: str | int) -> str:
    if info.data.get("takes") == {}:
        raise KeyFaultError(f"nobody takes the queue {quote(queue)}; give it to a skill in takes", *path)
    return _refer(queue, "queue", info, *path)


def _refer(name: str, kind: str, info: ValidationInfo, *path: str | int) -> str:
    key = {"priority": "priorities", "skill": "skills", "shift": "shifts", "queue": "takes"}[kind]
    if key not in info.data:  # that key is at fault itself, and is reported first
        return name
    names: list[str] = _shift_names(info.data[key]) if kind == "shift" else list(info.data[key])
    if kind == "queue":
        names, key = list(queues_of(tuple(info.data[key].values()))), "queues"
    if name:
        return known(name, names, "queue in takes" if kind == "queue" else kind, *path)
    if len(names) > 1:
        raise KeyFaultError(f"the key is missing; name one of the {key}", *path)
    return names[0]


def _by(table: dict[str, _T], kind: str, info: ValidationInfo, *path: str) -> dict[str, _T]:
    return {_refer(name, kind, info, *path, name): value for name, value in table.items()}


def _referring(items: tuple[_S, ...], info: ValidationInfo, **kinds: str) -> tuple[_S, ...]:
    def checked(position: int, item: _S) -> _S:
        names = {key: name for key in kinds if (name := getattr(item, key)) is not None}
        return item.model_copy(
            update={key: _refer(names[key], kinds[key], info, position, key) for key in names}
        )

    return tuple(checked(position, item) for position, item in enumerate(items))


def _once(subjects: list[Any], what: str) -> None:
    first: dict[Any, int] = {}
    for position, subject in enumerate(subjects):
        if first.setdefault(subject, position) != position:
            raise KeyFaultError(f"entry {first[subject] + 1} has the same {what}; keep one", position)
