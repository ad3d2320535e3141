"""How close the calibrated desk comes to real desks, and to generated ones whose truth is known.

python -m benchmarks.calibration [--quick] [real | phones | tickets | time]...
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks import public_logs
from benchmarks import true_desks as true
from benchmarks.tables import print_table
from sasoc_engine.simulation.scoring import score
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.inputs.configuration import load_config, resolve_as_of
from sasoc_flows.inputs.fitting.desk import Model, model_desk
from sasoc_flows.inputs.fitting.fit import fit_system
from sasoc_flows.inputs.ingest import Log, read_requests
from sasoc_schemas.config import Config

_Rows = Iterator[list[str]]
_WEEK_MINUTES_EACH = 2400  # that one person is on duty
_QUICK = "--quick" in sys.argv


def _read(config: Config) -> Log:
    return read_requests(config, resolve_as_of(config, None))


def _desk(config: Config, name: str, log: Log) -> Model:
    return model_desk(config, name, log, resolve_as_of(config, None))


def _calibrated(log: pd.DataFrame, weeks: int, columns: tuple[str, ...], sla: str) -> Model:
    with TemporaryDirectory() as folder:
        config = load_config(true.write_desk(Path(folder), log, weeks, columns, sla))
        return _desk(config, "desk", _read(config))


def _predicted(desk: Model, people: int) -> float:
    return score(desk.system, desk.fit.demand, np.array([[people]]), replications=56).attainment or 0


def _real() -> _Rows:
    errors = ["Weekly error", "If pooled", "If owned", "Baseline's"]
    yield ["Model", "Weeks", "Found", "Really on time", "Simulated", *errors, "Trust"]
    for source, weeks in ("technion_bank", 12), ("uci_servicenow", 4):
        config = public_logs.load(source, calibrated=True)
        log = _read(config)
        for name in config.systems:
            desk = _desk(config, name, log)
            found = check_desk(desk, log, weeks).validation
            stated = (_desk(_assigning(config, name, way), name, log) for way in ("pooled", "owned"))
            errors = [found.error, *(check_desk(one, log, weeks).validation.error for one in stated)]
            yield [
                name,
                str(weeks),
                "owned" if desk.system.behaviour.owned else "pooled",
                *(f"{share:.1%}" for share in (found.real, found.simulated)),
                *(f"{100 * error:.1f}" for error in (*errors, found.baseline_error)),
                found.trust,
            ]


def _assigning(config: Config, name: str, assignment: str) -> Config:
    system = config.systems[name].model_copy(update={"assignment": assignment})
    return config.model_copy(update={"systems": {**config.systems, name: system}})


def _hidden_effort() -> _Rows:
    yield ["The bank's log, without", "Recorded talk time, s", "Estimated", "Its range"]
    config = public_logs.load("technion_bank", calibrated=True)
    log = _read(config)
    recorded = 60 * log.requests["effort_minutes"].mean()
    no_effort = log.requests.assign(effort_minutes=np.nan)
    no_starts = no_effort.assign(started_at=no_effort["started_at"].where(np.zeros(len(no_effort), np.bool_)))
    for label, requests in ("Talk time", no_effort), ("Talk time and answer times", no_starts):
        found = fit_system(
            config, "bank", replace(log, requests=requests), resolve_as_of(config, None)
        ).estimate
        ends = f"{60 * found.low_minutes:.0f} to {60 * found.high_minutes:.0f}"
        yield [label, f"{recorded:.0f}", f"{60 * found.mean_minutes:.0f}", ends]


def _phones() -> _Rows:
    yield ["Agents", "Load", "Overhead, s", "Patience, s", "A fifth fewer", "A fifth more"]
    cases = [(5, 0.8, 0.75, 3), (15, 0.7, 0.75, 5), (15, 0.9, 0.5, 5), (15, 1.0, 1, 2), (50, 0.95, 0.5, 4)]
    for seed, (people, load, overhead, patience) in enumerate(cases[:1] if _QUICK else cases):
        requests = load * people * _WEEK_MINUTES_EACH / (3 + overhead)
        truth = true.TrueDesk(people, requests, 3, overhead=overhead, patience=patience)
        weeks = max(5, round(100_000 / requests))
        desk = _calibrated(truth.log(weeks, seed), weeks, true.CALL_COLUMNS, true.CALL_SLA)
        behaviour = desk.system.behaviour
        row = [
            f"{60 * behaviour.overhead_minutes:.0f} ({60 * overhead:.0f})",
            f"{60 * behaviour.patience.mean_minutes:.0f} ({60 * patience:.0f})",
        ]
        for others in people * 4 // 5, people * 6 // 5:
            log = replace(truth, people=others).log(weeks, seed + 100)
            row.append(f"{_predicted(desk, others):.1%} ({(log.started - log.opened <= 0.5).mean():.1%})")
        yield [str(people), f"{load:.0%}", *row]


def _tickets() -> _Rows:
    from benchmarks.peers.ticket_desk import ciw_log

    def true_share(desk: true.TrueDesk, seed: int) -> float:
        """Over months that follow a week's warm-up, like ours: an overloaded desk has no long run."""
        months = pd.concat(ciw_log(desk, 6, 100 + 10 * seed + month) for month in range(1 if _QUICK else 3))
        months = months[months.opened.between(true.WEEK, 37 * true.DAY)]
        return float((months.resolved - months.opened <= 480).mean())

    yield ["Busy", "Wait outside", "Effort (40 min)", "Its range", "8 people", "12 people"]
    waits = [(0.0, "after"), (0.2, "before"), (0.4, "before"), (0.4, "after")]
    cases = [(busy, *wait) for busy in (0.55, 0.75, 0.95) for wait in waits]
    for seed, (busy, share, when) in enumerate(cases[2:4] if _QUICK else cases):
        truth = true.TrueDesk(10, busy * 10 * _WEEK_MINUTES_EACH / 40, 40, waiting_share=share, waits=when)
        desk = _calibrated(ciw_log(truth, 12, seed), 12, true.TICKET_COLUMNS, true.TICKET_SLA)
        calibration = desk.outcomes.calibration
        estimate = calibration.estimate
        yield [
            f"{busy:.0%}",
            f"{share:.0%}, {when} the work" if share else "None",
            f"{estimate.mean_minutes * calibration.effort_factor:.1f}",
            f"{estimate.low_minutes:.0f} to {estimate.high_minutes:.0f}",
            *(
                f"{_predicted(desk, n):.1%} ({true_share(replace(truth, people=n), seed):.1%})"
                for n in (8, 12)
            ),
        ]


def _time() -> _Rows:
    yield ["Requests a week", "Fit alone, s", "With calibration and check", "Added"]
    config = public_logs.load("technion_bank", calibrated=True)
    log = _read(config)
    check_desk(desk := _desk(config, "bank", log), log, 1)  # loads the compiled code
    began = time.perf_counter()
    fit_system(config, "bank", replace(log, outcome_fields=frozenset()), resolve_as_of(config, None))
    fitted = time.perf_counter()
    check_desk(_desk(config, "bank", log), log)
    plain, checked = fitted - began, time.perf_counter() - fitted
    yield [
        f"{desk.fit.requests / len(desk.fit.weeks):,.0f}",
        *(f"{s:.1f}" for s in (plain, checked, checked - plain)),
    ]


def main() -> None:
    parts: dict[str, list[Callable[[], _Rows]]] = {
        "real": [_real, _hidden_effort],
        "phones": [_phones],
        "tickets": [_tickets],
        "time": [_time],
    }
    for name in [name for name in parts if name in sys.argv] or parts:
        for table in parts[name]:
            rows = table()
            print_table(next(rows), rows)


if __name__ == "__main__":
    main()
