"""Users' files to canonical frames."""
