"""Fits a system's desk to its configuration and its part of the log."""
