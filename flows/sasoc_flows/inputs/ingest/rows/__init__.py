"""Makes requests of the rows of all files."""
