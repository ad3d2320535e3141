"""A centre whose agents each take some of its queues, in plain Python with nothing of the engine.

It is open on weekdays from 09:00 to 17:00, and everybody stays until the last caller is served.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.true_desks import CLOSES, DAY, OPENS, START


class Line(NamedTuple):
    weekly_calls: float
    minutes: float
    patience: float = 3
    lean: float = 0  # from -1 to 1, toward the morning or the afternoon


@dataclass(frozen=True)
class SkilledCentre:
    lines: dict[str, Line]
    groups: dict[tuple[str, ...], int]  # the people with each set of queues; a call tries them in this order
    speeds: tuple[float, ...] = (1,)  # an agent's total, with one, two and more open
    sigma: float = 0.6

    def log(self, weeks: int, seed: int = 0) -> pd.DataFrame:
        """A row for each call, with times as minutes after a Monday."""
        rng = np.random.default_rng(seed)
        days = [day for day in range(7 * weeks) if day % 7 < 5]
        return pd.concat([self._served(self._calls(day, rng)) for day in days], ignore_index=True)

    def write(self, folder: Path, weeks: int, seed: int = 0, kind: str = "Call") -> Path:
        """As a phone system would export it."""
        log = self.log(weeks, seed)
        times = {
            heading: (START + pd.to_timedelta(log[name], unit="min")).dt.round("s")
            for heading, name in (("Queued", "opened"), ("Answered", "started"), ("Ended", "ended"))
        }
        export = {f"{kind} ID": log.index + 1, "Queue": log.queue, **times, "Agent": log.agent}
        pd.DataFrame(export).to_csv(path := folder / f"{kind.lower()}s.csv", index=False)
        return path

    def _calls(self, day: int, rng: np.random.Generator) -> pd.DataFrame:
        parts = []
        for queue, line in self.lines.items():
            count = rng.poisson(line.weekly_calls / 5)
            when = rng.beta(1.15 + 0.4 * line.lean, 1.15 - 0.4 * line.lean, count)
            opened = day * DAY + OPENS + (CLOSES - OPENS) * when
            effort = line.minutes * rng.lognormal(-(self.sigma**2) / 2, self.sigma, count)
            leaves = opened + rng.exponential(line.patience, count)
            parts.append(pd.DataFrame({"queue": queue, "opened": opened, "effort": effort, "leaves": leaves}))
        return pd.concat(parts).sort_values("opened", ignore_index=True)

    def _served(self, calls: pd.DataFrame) -> pd.DataFrame:
        queue, opened, effort, leaves = (calls[name].tolist() for name in calls)
        groups = [
            (rank, own) for rank, (own, people) in enumerate(self.groups.items()) for _ in range(people)
        ]
        in_hand: list[dict[int, float]] = [{} for _ in groups]  # the effort left, as of `since`
        since, due = np.zeros(len(groups)), np.full(len(groups), np.inf)
        started, ended, agents = np.full(len(calls), np.nan), np.array(leaves), [None] * len(calls)
        waiting: list[int] = []

        def change(agent: int, now: float, taken: int | None) -> None:
            """Takes a call, or else ends the one that is nearest its end."""
            own = in_hand[agent]
            for call in own:
                own[call] -= (now - since[agent]) * self.speeds[len(own) - 1] / len(own)
            if taken is None:
                ended[done := min(own, key=own.get)] = now
                del own[done]
            else:
                own[taken], started[taken], agents[taken] = effort[taken], now, f"Agent {agent + 1}"
            since[agent] = now
            due[agent] = now + min(own.values()) * len(own) / self.speeds[len(own) - 1] if own else np.inf

        for call, arrives in enumerate([*opened, np.inf]):
            while (now := due.min()) < arrives:
                change(agent := int(due.argmin()), now, None)
                waiting = [one for one in waiting if leaves[one] > now]
                if (
                    taken := next((one for one in waiting if queue[one] in groups[agent][1]), None)
                ) is not None:
                    waiting.remove(taken)
                    change(agent, now, taken)
            free = [
                (rank, len(in_hand[agent]), since[agent], agent)
                for agent, (rank, own) in enumerate(groups)
                if arrives < np.inf and queue[call] in own and len(in_hand[agent]) < len(self.speeds)
            ]
            if free:
                change(min(free)[-1], arrives, call)
            else:
                waiting.append(call)
        return calls.assign(started=started, ended=ended, agent=agents)


def hidden_sets(seed: int) -> SkilledCentre:
    """Three to six queues, with specialists for each and a few sets of two or more. About 85% busy."""
    rng = np.random.default_rng(seed)
    names = ["orders", "returns", "invoices", "repairs", "sales", "delivery"][: rng.integers(3, 7)]
    lines = {
        name: Line(rng.uniform(900, 2500), rng.uniform(3, 7), rng.uniform(1.5, 6), rng.uniform(-0.5, 0.5))
        for name in names
    }
    people = {
        name: line.weekly_calls * line.minutes / (5 * (CLOSES - OPENS)) / 0.85 for name, line in lines.items()
    }
    groups = {(name,): max(round(need / 2), 1) for name, need in people.items()}
    shuffled = rng.permutation(names).tolist()
    shared = [shuffled[:3], shuffled[2:]] if len(names) > 3 else [shuffled[:2], shuffled[1:]]
    for own in sorted(shared, key=len):
        need = sum(people[name] / 2 / sum(name in other for other in shared) for name in own)
        groups[tuple(own)] = max(round(need), 2)
    return SkilledCentre(lines, groups)
