"""What the commands, the flows and the Python API do, as plain functions without Prefect or printing."""
