"""Each table of the database, declared once for the writer, the reader and the workbook.

A module holds the tables of one subject, and the function that makes their rows from a result. The
migrations create the tables and describe their columns, and a test holds these declarations to them.
"""
