"""Prefect flows: wiring only."""

from importlib import import_module
from typing import Any

JOBS = ("nightly", "backfill", "ingest", "ledger")  # the other flows are the analyses'


def flow_named(key: str) -> Any:
    """A job's flow or an analysis's. Prefect is imported only now."""
    module = key if key in JOBS else "analyses"
    return getattr(import_module(f"windgauge.flows.{module}"), key)
