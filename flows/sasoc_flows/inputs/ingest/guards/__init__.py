"""Signs that a file reads without error and still is not what it seems."""
