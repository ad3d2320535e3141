"""All that a user brings: the configuration, the sources and the logs, and the desk fitted to them."""
