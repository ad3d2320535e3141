"""The two ways to start the weekly flow: once from a terminal, or on its schedule."""
