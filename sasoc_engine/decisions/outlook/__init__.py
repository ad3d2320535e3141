"""The year ahead: weekly volume from all history, the people that it takes, whom to hire, and the budget."""
