"""The flows' parameters, as the run form of the Prefect UI shows them."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, WithJsonSchema

from sasoc_engine.model.system import Policy
from sasoc_engine.search.settings import Algorithm
from sasoc_flows.answers.options import LEAST_FACTOR, MOST_FACTOR
from sasoc_flows.answers.questions import Question
from sasoc_flows.apps.orchestration.typed_dates import typed_date

_Function = TypeVar("_Function", bound=Callable[..., object])
_Factor = Annotated[float, Field(ge=LEAST_FACTOR, le=MOST_FACTOR)]

# The form asks for text: its calendar would drop a typed date that it cannot read, without a word.
TypedDate = Annotated[
    date | None,
    BeforeValidator(typed_date),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "null"}]}),
]

ConfigFile = Annotated[
    str, Field(description="The file that describes your desk, on the server. Usually, leave it as it is.")
]
AsOf = Annotated[
    TypedDate,
    Field(
        description="A date, such as 2026-07-06. The week starts on the first Monday on or after it, and "
        "only earlier requests are read. Empty: the configuration's date, or else the day of the run."
    ),
]
Systems = Annotated[Sequence[str], Field(description="The teams or queues to include. Empty: all of them.")]
AlgorithmChoice = Annotated[
    Literal["configured", Algorithm],
    Field(
        description='How the cheapest staffing is searched for. Leave it at "configured": the others are '
        "for comparing methods, and all must meet the same SLAs. sasoc-w and sasoc-h adapt the size of their "
        "steps; sasoc-g, sasoc-sf-n and sasoc-sf-c take simpler ones."
    ),
]
Seed = Annotated[
    int | None,
    Field(
        description="Any whole number. It picks the simulated weeks, so the same number gives the same "
        "answer again. Empty: as configured."
    ),
]
VolumeFactor = Annotated[
    _Factor,
    Field(
        description="What if more or fewer requests came? 1.2 is 20% more, and 0.9 is 10% fewer. "
        "Anything but 1 makes a trial, which leaves the published plan alone."
    ),
]
EffortFactor = Annotated[
    _Factor,
    Field(
        description="What if each request took more or less work? 1.1 is 10% longer. "
        "Anything but 1 makes a trial."
    ),
]
PolicyChoice = Annotated[
    Literal["configured", Policy],
    Field(
        description='Which request does a free worker take next? "configured": as your desk does now. '
        '"prio-pull": that of the highest priority. "edf": that with the earliest deadline. '
        "Either of the last two makes a trial."
    ),
]
Publish = Annotated[
    bool,
    Field(
        description="On: this becomes the week's plan. Off makes a trial, which is shown beside the "
        "published plan and leaves it alone."
    ),
]
Output = Annotated[
    str,
    Field(
        description="Empty: the usual folder for results. Results in another folder stay apart from the "
        "published plans, and off their page."
    ),
]
AcceptHistory = Annotated[
    bool,
    Field(
        description="A run stops if past weeks of the log have changed much since the last plan, as when an "
        "export is cut short, or if the as-of date is over five weeks after the log ends. Turn this on once "
        "if that was meant."
    ),
]


def explained_by(question: type[Question]) -> Callable[[_Function], _Function]:
    """Describes a flow's parameters in the words of the question's options.

    Text in a parameter's own annotation is added, for what only the user of the form needs to know.
    """

    def explain(function: _Function) -> _Function:
        options = question.options()
        for name, one in inspect.signature(function).parameters.items():
            if name in options:
                remarks = [
                    text for text in getattr(one.annotation, "__metadata__", ()) if isinstance(text, str)
                ]
                said = " ".join([options[name].explained(one.default is not one.empty, "Empty"), *remarks])
                function.__annotations__[name] = Annotated[one.annotation, Field(description=said)]
        return function

    return explain


def tailored(schema: dict[str, Any], systems: Iterable[str]) -> dict[str, Any]:
    """A flow's parameter schema, made easier to fill in for one configuration."""
    fields = {}
    for name, field in schema["properties"].items():
        fields[name] = {**field, "title": name.replace("_", " ").capitalize()}
        if "anyOf" in field:
            # The UI draws `X | None` as two tabs. With no default, X alone may be left empty.
            fields[name] |= fields[name].pop("anyOf")[0]
            del fields[name]["default"]
    choice = {"type": "string", "enum": list(systems)}
    if "systems" in fields:
        fields["systems"]["items"] = choice
    if "system" in fields:
        fields["system"] |= choice
    return {**schema, "properties": fields, "additionalProperties": False}
