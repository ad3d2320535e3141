"""The ways in: the command line, the page and Prefect."""
