"""Chooses the shifts themselves, within a planner's rules. Start reading at `designer.py`."""
