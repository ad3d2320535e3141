"""Makes a command of each question in `answers.questions`."""

import inspect
from collections.abc import Callable
from dataclasses import MISSING, fields, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from sasoc_flows.answers.questions import QUESTIONS, Question
from sasoc_flows.apps.commands.options import ConfigFile, on_command_line
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.console.terminal import error, print_json, progress, warn
from sasoc_flows.text.formatting import listed

if TYPE_CHECKING:
    from sasoc_schemas.config import Config

_Json = Annotated[bool, Parameter(help="Print JSON alone.")]


def __getattr__(name: str) -> Callable[..., int]:
    """Each command is made when it is first used, so that `sasoc --help` makes none."""
    if name not in QUESTIONS:
        raise AttributeError(name)
    return _command(name)


def _command(name: str) -> Callable[..., int]:
    """A function whose keywords are the question's options, as that is where Cyclopts looks for them."""
    question = QUESTIONS[name]

    def run(config: Path, /, *, json: bool = False, **options: Any) -> int:
        return _ask(name, config, question(**options), json)

    parameters = [inspect.Parameter("config", inspect.Parameter.POSITIONAL_ONLY, annotation=ConfigFile)]
    for field in fields(question):
        hint = on_command_line(field.type, is_optional=field.default is not MISSING)
        parameters.append(_keyword(field.name, hint, field.default))
    parameters.append(_keyword("json", _Json, False))
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


def _keyword(name: str, hint: object, default: object) -> inspect.Parameter:
    keyword = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=hint)
    return keyword if default is MISSING else keyword.replace(default=default)


def _with_its_system(question: Any, config: "Config") -> Any:
    """A question about one system need not name the only one."""
    if getattr(question, "system", None) != "":
        return question
    first, *others = names = list(config.systems)
    if others:
        raise InputError(f"{config.path.name} has the systems {listed(names)}. Name one with --system.")
    return replace(question, system=first)


def _ask(name: str, config: Path, question: Question, json: bool) -> int:
    # These are imported here, so that help and a mistyped option are answered at once.
    with progress() as report:
        from sasoc_flows.answers.answer import Answer
        from sasoc_flows.inputs.configuration import load_config
        from sasoc_flows.output.console.blocks import print_blocks
        from sasoc_flows.output.report.version import mend_latest

        capability = import_module(f"sasoc_flows.answers.{name}")
        settings = load_config(config)
        answer: Answer = capability.answer(settings, _with_its_system(question, settings), report)
    for warning in answer.warnings:
        warn(warning)
    try:
        answer.store()
    except SasocError as refusal:  # The answer is still worth showing.
        warn(f"The {name} is not stored. {refusal}")
    mend_latest(getattr(question, "output", None) or settings.output)
    if json:
        print_json(answer.record())
    else:
        print_blocks(answer.blocks())
    for caution in answer.cautions():
        warn(caution)
    failures = list(answer.failures())
    for failure in failures:
        error(failure)
    return SasocError.exit_status if failures else 0
