"""The tables that ingest hands on. Rows are parsed and bad ones set aside first, so these must hold."""

import numpy as np
import pandas as pd
import pandera.pandas as pa

from sasoc_schemas.config import Config

REJECTED_ROWS = pa.DataFrameSchema(
    {
        "file": pa.Column(str, description="The log, from the configuration's folder"),
        "line": pa.Column(np.int64, pa.Check.ge(1), description="Where the row begins"),
        "reason": pa.Column(str, description="Why it cannot be used"),
    },
    strict=True,
    name="rejected_rows",
)


def requests_schema(config: Config) -> pa.DataFrameSchema:
    """One row a request, oldest first, with labels that its own system knows."""

    def known_to_system(column: str, key: str) -> pa.Check:
        def holds(frame: pd.DataFrame) -> bool:
            pairs = frame[["system", column]].drop_duplicates().dropna().itertuples(index=False)
            return all(label in getattr(config.systems.get(system), key, ()) for system, label in pairs)

        return pa.Check(holds, ignore_na=False, error=f"each {column} is one of its system's {key}")

    moment = pd.DatetimeTZDtype("us", config.timezone)
    return pa.DataFrameSchema(
        {
            "system": pa.Column("category", pa.Check.isin(list(config.systems))),
            "customer": pa.Column("category"),
            "priority": pa.Column("category"),
            "complexity": pa.Column("category", nullable=True, description="Or the queue; empty if unknown"),
            "opened_at": pa.Column(
                moment,
                pa.Check(lambda times: times.is_monotonic_increasing, error="oldest first"),
            ),
            "effort_minutes": pa.Column(
                np.float64,
                pa.Check.in_range(0, np.inf, include_min=False, include_max=False),
                nullable=True,
                description="Hands-on time; empty where the log has none, or zero",
            ),
            "started_at": pa.Column(moment, nullable=True, description="Empty if unknown, or not yet"),
            "resolved_at": pa.Column(moment, nullable=True, description="Or given up, or handed on"),
            "abandoned": pa.Column(bool),
            "outcome_known": pa.Column(bool, description="True also of a request that is still open"),
            "agent": pa.Column(np.int32, pa.Check.ge(-1), description="An anonymous number; -1 for none"),
            "hold_minutes": pa.Column(
                np.float64, pa.Check.ge(0), nullable=True, description="Empty where holds are not recorded"
            ),
            "handed_on": pa.Column(bool, description="A visit that ended by going to another team"),
        },
        checks=[
            known_to_system("priority", "priorities"),
            known_to_system("complexity", "queues"),
            _in_order("opened_at", "started_at"),
            _in_order("opened_at", "resolved_at"),
            _in_order("started_at", "resolved_at"),
        ],
        strict=True,
        name="requests",
    )


def completions_schema(config: Config) -> pa.DataFrameSchema:
    """One row for each resolution or hand-off by a known person, in any team, in their order."""
    moment = pd.DatetimeTZDtype("us", config.timezone)
    return pa.DataFrameSchema(
        {
            "agent": pa.Column(np.int32, pa.Check.ge(0)),
            "opened_at": pa.Column(moment),
            "resolved_at": pa.Column(moment),
            "handed_on": pa.Column(bool),
            "system": pa.Column("category", nullable=True, description="Configured or not"),
        },
        checks=[_in_order("opened_at", "resolved_at")],
        strict=True,
        name="completions",
    )


def updates_schema(config: Config) -> pa.DataFrameSchema:
    """One row for each update by a known person, of any request."""
    return pa.DataFrameSchema(
        {
            "agent": pa.Column(np.int32, pa.Check.ge(0)),
            "updated_at": pa.Column(pd.DatetimeTZDtype("us", config.timezone)),
        },
        strict=True,
        name="updates",
    )


def _in_order(earlier: str, later: str) -> pa.Check:
    return pa.Check(
        lambda frame: not (frame[later] < frame[earlier]).any(),
        ignore_na=False,
        error=f"{later} is not before {earlier}",
    )
