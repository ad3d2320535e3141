"""The exports that are known, with one TOML file for each. Light to import."""
