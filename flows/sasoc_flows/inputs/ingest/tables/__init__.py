"""Finds files, and opens each as tables of text, whatever its type."""
