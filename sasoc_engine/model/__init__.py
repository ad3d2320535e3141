"""The domain's types: a system and its rules, requests, results and findings."""
