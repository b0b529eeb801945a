"""Seeded farms with known truths, for tests, benchmarks and the demo."""
