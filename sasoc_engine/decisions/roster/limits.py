"""The largest roster. This is light to import, for the configuration's sake."""

MOST_PEOPLE = 500
MOST_WEEKS = 8
MOST_SHIFTS = 30
