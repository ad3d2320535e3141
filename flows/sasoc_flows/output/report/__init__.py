"""Stored runs as a page, a workbook and a CSV. They are drawn from the database alone."""
