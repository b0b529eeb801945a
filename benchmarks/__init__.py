"""Measurements against a peer or a baseline in the same run. See docs/benchmarks.md."""
