"""Ends a flow run on an expected error with one message, and keeps its traceback out of the run's logs."""

import inspect
import logging
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

from prefect import Flow, State
from prefect.context import FlowRunContext
from prefect.exceptions import ParameterBindError, ParameterTypeError, SignatureMismatchError
from prefect.states import Failed
from pydantic import TypeAdapter, ValidationError

from sasoc_engine.model.findings import FindingError
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.wording import reason_of

_P = ParamSpec("_P")
_T = TypeVar("_T")

_EXPECTED = SasocError, FindingError, OSError  # as on the command line


class ParameterError(InputError, ParameterTypeError):
    """A flow's parameter is wrong. Whoever catches Prefect's own error for that catches this too."""


class IncompleteError(SasocError):
    """A run stored what it could, and that is not all that was asked for."""

    def __init__(self, message: str, outcome: object = None) -> None:
        super().__init__(message)
        self.outcome = outcome


def plain_flow(name: str) -> Callable[[Callable[_P, State[_T]]], Flow[_P, State[_T]]]:
    """Like Prefect's `flow`. The failed state holds the error, so that Prefect raises it to a caller."""

    def decorate(function: Callable[_P, State[_T]]) -> Flow[_P, State[_T]]:
        @wraps(function)
        def run(*arguments: _P.args, **keywords: _P.kwargs) -> State[_T]:
            try:
                call = understood_call(function, *arguments, **keywords)
                return function(*call.args, **call.kwargs)
            except _EXPECTED as failure:
                if FlowRunContext.get() is None:
                    raise
                return Failed(message=_reason(failure), data=failure)

        return Flow(run, name=name, persist_result=False, validate_parameters=False)

    return decorate


def understood_call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> inspect.BoundArguments:
    """Each value as its parameter's type. Prefect's own check would bury the reason under its own words."""
    try:
        call = inspect.signature(function).bind(*arguments, **keywords)
    except TypeError as mismatch:
        raise ParameterError(f"The parameters do not fit the flow: {mismatch}.") from None
    types = get_type_hints(function, include_extras=True)
    for name, value in call.arguments.items():
        try:
            call.arguments[name] = TypeAdapter(types[name]).validate_python(value)
        except ValidationError as invalid:
            fault = invalid.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
            raise ParameterError(f"The parameter {name} cannot be {value!r}. {cause}.") from None
    return call


def _reason(failure: Exception) -> str:
    if isinstance(failure, OSError):
        return f"{failure.filename}: {failure.strerror}." if failure.filename else str(failure)
    return reason_of(failure)


def _without_tracebacks(record: logging.LogRecord) -> bool:
    """Prefect logs a traceback at each level that an error passes. The run's last line has the message."""
    failure = record.exc_info[1] if record.exc_info else None
    if isinstance(failure, SignatureMismatchError | ParameterBindError):
        # The run never starts, so this line is all that says why.
        record.msg, record.args, record.exc_info = str(failure), (), None
    return not isinstance(failure, _EXPECTED)


for _name in "prefect.flow_runs", "prefect.task_runs":
    logging.getLogger(_name).addFilter(_without_tracebacks)
