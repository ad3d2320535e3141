"""One system's week: its plan, the step toward it, the evidence and the promise."""
