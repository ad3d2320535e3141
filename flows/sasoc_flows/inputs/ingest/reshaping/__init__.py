"""Gives a table the header and the shape that `[logs]` asks for, before its columns are mapped."""
