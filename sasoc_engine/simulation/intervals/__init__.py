"""A week by half hour or by hour: who is there, who is required, and how each interval's requests fare."""
