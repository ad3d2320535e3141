"""Signs that a column which is not read would change the demand or the effort."""

from collections.abc import Iterator, Mapping

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.demand import no_demand, without_work
from sasoc_flows.inputs.ingest.columns.efforts import is_talk_alone, wrap_up_column
from sasoc_flows.inputs.ingest.columns.outcomes import answer_column
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.findings import misread
from sasoc_flows.inputs.ingest.reshaping.query import is_mentioned
from sasoc_flows.inputs.ingest.tables.table import header_key
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.spelling import listing, quote

_WORTH_SAYING = 0.03  # of the rows
_ENOUGH_ROWS = 50


def check_unused(
    name: str, sample: Sample, mapped: Mapping[str, Headers], is_worked: Bools, logs: LogsConfig
) -> Iterator[Finding]:
    """A column that `exclude` or `sql` names has been seen by the user, and is not doubted."""
    if sample.rows < _ENOUGH_ROWS:
        return
    excluding = set(map(header_key, logs.exclude))
    unseen = {
        each
        for each in sample.columns
        if header_key(each) not in excluding and not is_mentioned(each, logs.sql or "")
    }
    idle = no_demand(sample, mapped.get("agent", ()))
    if "effort" in mapped and not sample.is_live:
        for column, label in without_work(sample, mapped):
            idle[column] = list(dict.fromkeys([*idle.get(column, ()), label]))
    for column, labels in idle.items():
        share = sum(sample.labels(column)[label] for label in labels) / sample.rows
        if column in unseen and share >= _WORTH_SAYING:
            yield misread(
                f"{name}: {share:.0%} of the rows seem to be no demand, yet count in full. Set exclude = "
                f"{{ {quote(column)} = [{listing(labels)}] }} under [logs], or give an empty list to keep "
                "them."
            )
    if "effort" in mapped and sample.is_live:
        yield from _check_wrap_up(name, sample, mapped, logs, unseen)
    is_unsettled = sample.is_live and "wait" in mapped and not {"answered", "count"} & set(mapped)
    if is_unsettled and (blank := answer_column(sample, mapped, is_worked)):
        yield misread(
            f"{name}: calls without {quote(blank)} count as answered. Set answered = {quote(blank)} under "
            "[logs.columns], in place of any outcome."
        )


def _check_wrap_up(
    name: str, sample: Sample, mapped: Mapping[str, Headers], logs: LogsConfig, unseen: set[str]
) -> Iterator[Finding]:
    talk, combine = mapped["effort"][0], logs.columns.effort.combine
    wrap_up = wrap_up_column(sample)
    if wrap_up and wrap_up in unseen and (combine == "span" or (combine != "sum" and is_talk_alone(talk))):
        remedy = f"Set effort = {{ sum = [{listing([talk, wrap_up])}] }} under [logs.columns]."
        yield misread(
            f"{name}: the effort leaves out {quote(wrap_up)}, so staffing would come out too low. "
            + (remedy if combine == "join" else "Add it with sql under [logs].")
        )
