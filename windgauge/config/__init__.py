"""`site.toml`, the environment, and the base of every request."""
