"""Prefect flows, one file per job. Wiring only."""
