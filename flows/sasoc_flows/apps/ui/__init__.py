"""The planner's page: what the database holds, and what-ifs on its stored desks."""
