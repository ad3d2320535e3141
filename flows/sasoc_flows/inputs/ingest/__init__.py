"""From exports, as people really save them, to validated requests.

| Step | Where |
|---|---|
| Find files, and open them as tables of text | `tables/`, `pulled` |
| Name a missing header, and run a query | `reshaping/` |
| Tell which column holds what | `columns/` |
| Read each table's cells | `exports`, with `values/` |
| Doubt a file that is not what it seems, by the tests that `init` chooses a reading by | `guards/` |
| Make requests of rows, as they stood on the as-of date | `rows/` |
| Put the steps together, and account for every row | `log`, `intake` |
| Say what was understood | `reading` |
"""

from sasoc_flows.inputs.ingest.log import Log, read_requests

__all__ = ["Log", "read_requests"]
