"""What a run has to say about a system."""

from collections.abc import Sequence

from sasoc_flows.store.tables.row import Batches, Listed, Sentence
from sasoc_flows.wording import Worded


class Finding(Worded, Listed, table="findings", order_by="ordinal"):
    """Its columns are the fields of `Worded`."""


class AttentionReason(Sentence, table="attention_reasons"):
    kind: str


class Advice(Sentence, table="advice"):
    """What the plan changes, or what would help."""


def finding_rows(findings: Sequence[Worded]) -> Batches:
    yield [Finding.of(one) for one in findings]
    yield [AttentionReason.of(one) for one in findings if one.severity == "attention"]
