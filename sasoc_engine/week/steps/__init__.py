"""Keeps a plan within a step of the load that the real desk has carried, whatever the model thinks."""
