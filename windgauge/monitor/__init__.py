"""A watch for underperformance."""
