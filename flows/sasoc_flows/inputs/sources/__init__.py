"""Fetches tickets from ticket systems and SQL databases, into Parquet files that ingest reads.

`pull` is the way in. Each vendor's module turns its API into the feeds of `vendor`, and `sweeping` copies
those into a `replica`. `sql` runs a query. Both end in `parquet`, which replaces the file in one step.
"""

from sasoc_flows.inputs.sources.pull import failed_systems, pull_source, source_names

__all__ = ["failed_systems", "pull_source", "source_names"]
