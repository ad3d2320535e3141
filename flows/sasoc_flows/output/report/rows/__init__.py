"""The rows that the report reads, typed. A field has the name and the meaning of its column."""
