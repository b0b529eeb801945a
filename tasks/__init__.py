"""Prefect tasks: fetch from the warehouse, call the library, store or log."""
