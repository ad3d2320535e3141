"""Shows answers and stored runs: in the terminal, the report and the workbook."""
