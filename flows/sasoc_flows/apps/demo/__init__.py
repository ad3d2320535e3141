"""The demo: its configuration, and the generator of its synthetic logs."""
