"""The rest of a running week: from the requests that are open, with the people who are there."""
