"""Who works when. People are known by number alone. `rostering.py` is the entry."""
