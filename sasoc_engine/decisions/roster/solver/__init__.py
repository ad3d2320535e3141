"""Finds the cheapest roster under hard personal rules and priced cover. `search.py` is the entry."""
