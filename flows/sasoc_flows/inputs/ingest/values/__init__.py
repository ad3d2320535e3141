"""Reads columns of text as times, lengths, counts, ids, labels and people."""
