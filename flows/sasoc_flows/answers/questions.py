"""What each capability can be asked: its options, with their help.

The command line, Prefect's run form and the API's docstrings are made from these classes. A question is
answered by the function `answer` of the module that bears its name. This module is light to import, so that
`sasoc --help` stays quick.
"""

from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_type_hints

from sasoc_flows.answers.choices import Choices

if TYPE_CHECKING:
    from pandas import DataFrame

    StaffingSource = Path | DataFrame
else:
    StaffingSource = Path  # A command line can only name a file.


@dataclass(frozen=True)
class Option:
    """The annotation that explains a field to the user."""

    help: str
    default: str = ""  # what holds where the option is left out, in words
    flag: str | None = None  # on the command line, where that is not the field's name

    def explained(self, is_optional: bool = True, label: str = "Default") -> str:
        return f"{self.help} {label}: {self.default}." if is_optional and self.default else self.help


@dataclass(frozen=True, kw_only=True)
class Question:
    """The base of the questions. The docstring of each is its command's summary."""

    @classmethod
    def options(cls) -> dict[str, Option]:
        return {
            name: hint.__metadata__[-1] for name, hint in get_type_hints(cls, include_extras=True).items()
        }

    def choices(self) -> Choices:
        """The options that it shares with a weekly run."""
        asked: dict[str, Any] = dict(vars(self))
        if "system" in asked:
            asked["systems"] = [asked["system"]]
        if asked.get("output"):
            asked["output"] = str(asked["output"].absolute())
        return Choices(**{field.name: asked[field.name] for field in fields(Choices) if field.name in asked})


_TODAY = "the configuration's as_of, or today"
_ONLY = "the only one"

AsOf = Annotated[
    date | None,
    Option(
        "A date, such as 2026-07-06. The week of the first Monday on or after it is planned, "
        "from the history before it.",
        _TODAY,
    ),
]
Systems = Annotated[tuple[str, ...], Option("Only these systems.", "all", flag="--system")]
Seed = Annotated[int | None, Option("The same seed gives the same result.", "as configured")]
VolumeFactor = Annotated[float, Option("What if so many times the requests came? 1.2 is 20% more.")]
EffortFactor = Annotated[float, Option("What if each request took so many times as long?")]
# The policies are spelled out, because the engine's own name for them would bring NumPy into `--help`.
Policy = Annotated[Literal["prio-pull", "edf"] | None, Option("What if work were dispatched by this policy?")]
Output = Annotated[Path | None, Option("The folder that holds staffing.duckdb.", "the configured one")]


@dataclass(frozen=True, kw_only=True)
class Evaluate(Question):
    """Score a staffing of your own."""

    system: Annotated[str, Option("The system that it staffs.", _ONLY)] = ""
    staffing: Annotated[
        StaffingSource,
        Option(
            "A CSV file with the columns shift, skill and workers, such as the one beside each report. "
            "A cell left out is empty. If it has a column week_start, that week is scored."
        ),
    ]
    as_of: AsOf = None
    replications: Annotated[int | None, Option("How many months to simulate. More narrow the intervals.")] = (
        None
    )
    engine: Annotated[
        Literal["compiled", "simpy"],
        Option(
            "The simulator. simpy is slow and readable. With the same replications, both give one result."
        ),
    ] = "compiled"
    seed: Seed = None
    volume_factor: VolumeFactor = 1.0
    effort_factor: EffortFactor = 1.0
    policy: Policy = None


@dataclass(frozen=True, kw_only=True)
class Allocate(Question):
    """Find the best service from the people or the money that there are."""

    systems: Annotated[
        Systems, Option("Only these systems. People may move between them.", "all", flag="--system")
    ] = ()
    workers: Annotated[
        int | None, Option("Share out so many places on the roster.", "today's people, or the budget")
    ] = None
    budget: Annotated[
        float | None,
        Option("Share out this weekly cost, in the unit of the skills' costs. Give this or the workers."),
    ] = None
    merge: Annotated[bool, Option("Plan the systems as one pool, beside the same systems apart.")] = False
    train: Annotated[int | None, Option("Let up to so many people learn one more queue each.", "nobody")] = (
        None
    )
    as_of: AsOf = None
    seed: Seed = None


@dataclass(frozen=True, kw_only=True)
class Replan(Question):
    """Look at the rest of a running week, and cover its absences."""

    system: Annotated[str, Option("The system whose week is running.", _ONLY)] = ""
    start: Annotated[
        str,
        Option(
            'The moment to start from, such as "2026-07-08 09:30", on the configuration\'s clock. '
            "The logs must reach it.",
            "now",
            flag="--from",
        ),
    ]
    staffing: Annotated[
        StaffingSource | None,
        Option(
            "The real roster: a CSV file with the columns shift, skill and workers.",
            "the week's published roster, or else its published plan",
        ),
    ] = None
    absent: Annotated[
        tuple[str, ...],
        Option(
            "Who is off: day=3 is three people of the shift day, and late/senior=1 is one senior of late."
        ),
    ] = ()
    until: Annotated[
        date | None,
        Option(
            "The last day of the absences, such as 2026-07-09. They last to the end of its shifts.",
            "the week's end",
        ),
    ] = None
    max_extra_people: Annotated[
        int | None, Option("The most people who can work overtime at any one time.", "no limit")
    ] = None
    max_extra_hours: Annotated[float | None, Option("The most hours of overtime in all.", "no limit")] = None
    seed: Seed = None
    output: Output = None


@dataclass(frozen=True, kw_only=True)
class Roster(Question):
    """Say who works when, check an edited roster, or mend the published one."""

    system: Annotated[str, Option("The system to roster.", _ONLY)] = ""
    weeks: Annotated[int | None, Option("How many weeks, from 1 to 8.", "as configured, or 4")] = None
    as_of: AsOf = None
    publish: Annotated[bool, Option("Publish it, and write the calendars. Without this it is a draft.")] = (
        False
    )
    check: Annotated[
        StaffingSource | None,
        Option("Check and score this roster: the workbook, or a table with person, date and shift."),
    ] = None
    absent: Annotated[str | None, Option("Mend the published roster for this person's absence.")] = None
    start: Annotated[date | None, Option("The first day of the absence.", flag="--from")] = None
    until: Annotated[date | None, Option("The last day of the absence.", "its first")] = None
    seed: Seed = None
    output: Output = None


@dataclass(frozen=True, kw_only=True)
class Design(Question):
    """Propose cheaper shifts, within your rules."""

    system: Annotated[str, Option("The system whose shifts to design.", _ONLY)] = ""
    as_of: AsOf = None
    max_shifts: Annotated[
        int | None, Option("The most distinct shifts.", "max_shifts in its shift_rules, or 8")
    ] = None
    seed: Seed = None


@dataclass(frozen=True, kw_only=True)
class Backtest(Question):
    """Plan past weeks, and replay what really arrived."""

    weeks: Annotated[int, Option("How many of the last whole weeks to replay.")] = 4
    as_of: Annotated[date | None, Option("Replay the weeks before this date.", _TODAY)] = None
    systems: Systems = ()


@dataclass(frozen=True, kw_only=True)
class Validate(Question):
    """Compare the simulated desk with what really happened."""

    as_of: Annotated[date | None, Option("Check the weeks before this date.", _TODAY)] = None
    weeks: Annotated[int, Option("How many of the last whole weeks to check.")] = 6
    systems: Systems = ()


@dataclass(frozen=True, kw_only=True)
class Outlook(Question):
    """Forecast volume, people and hires for the coming year."""

    as_of: AsOf = None
    weeks: Annotated[int, Option("How many weeks to look ahead, up to 52.")] = 52
    systems: Systems = ()
    forecast_only: Annotated[
        bool, Option("The volume alone. It needs no effort, takes daily totals too, and stores nothing.")
    ] = False
    accept_history: Annotated[
        bool, Option("Store it even if the as-of date is over five weeks after the log ends.")
    ] = False
    output: Output = None


# By the names of their commands, in the order of `sasoc --help`.
QUESTIONS = {question.__name__.lower(): question for question in Question.__subclasses__()}
