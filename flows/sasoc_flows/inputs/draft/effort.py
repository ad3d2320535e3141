"""Decides whether the effort that was read serves the plan, or one must be assumed."""

from dataclasses import dataclass

import numpy as np

from sasoc_flows.inputs.draft.desk import Desk
from sasoc_flows.inputs.draft.mappings import headers_of
from sasoc_flows.inputs.draft.survey import Survey
from sasoc_flows.inputs.ingest.guards.contents import elapsed_sign
from sasoc_flows.inputs.ingest.limits import MAX_EFFORT_MINUTES
from sasoc_schemas.spelling import quote

_TICKET_MINUTES = 30
_CALL_MINUTES = 5
_ENOUGH = 30  # observations in a team


@dataclass(frozen=True)
class EffortChoice:
    mean_minutes: float
    longest_minutes: float  # that 99% stay under, in the slowest team
    is_read: bool = False
    why_assumed: str | None = None


def choose_effort(survey: Survey, desk: Desk) -> EffortChoice:
    is_live = survey.work != "tickets" or bool(survey.columns.get("outcome"))

    def assumed(reason: str) -> EffortChoice:
        mean = _CALL_MINUTES if is_live else _TICKET_MINUTES
        return EffortChoice(mean, 5 * mean, why_assumed=reason)

    if not survey.columns.get("effort"):
        return assumed("No column of hands-on time is read")
    heading = headers_of(survey.columns["effort"])[0][0]
    column = f"Column {quote(heading)}"
    is_recent = bool((desk.requests.effort > 0).any())
    requests = desk.requests if is_recent else survey.requests
    minutes = requests.effort
    known = minutes > 0
    if not known.any():
        return assumed(f"{column} is empty")
    if "effort" not in survey.chosen:
        if sign := elapsed_sign(heading, minutes[known]):
            return assumed(f"{column} looks like elapsed time ({sign}) and is not used")
        if np.mean((minutes < 0) | (minutes > MAX_EFFORT_MINUTES)) > 0.03:
            return assumed(f"{column} holds too much that is no length of time, and is not used")
    if is_recent:
        teams = [known & (desk.team_of.codes == team) for team in range(len(desk.team_of.texts))]
        is_thin = any(team.sum() < _ENOUGH for team in teams)
        why_assumed = f"{column} is nearly empty for some teams" if is_thin else None
        if survey.question and any(option.keys.get("effort") is False for option in survey.question.options):
            why_assumed = "The effort may be in no column"
    else:
        teams = [known]
        last = requests.time[known].max().astype("datetime64[D]")
        why_assumed = (
            f"The values of {quote(heading)} end on {last} and are older than the history; this is their mean"
        )
    counts = np.nan_to_num(requests.values.get("count", np.ones(len(minutes))))[known]
    return EffortChoice(
        mean_minutes=float(np.average(minutes[known], weights=counts if counts.any() else None)),
        longest_minutes=max(float(np.quantile(minutes[team], 0.99)) for team in teams if team.any()),
        is_read=True,
        why_assumed=why_assumed,
    )
