"""What a plan would change for the real desk, and what a planner should know before following it."""
