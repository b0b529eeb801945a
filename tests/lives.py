"""Giving a test's warehouse its turbines' lives."""

import polars as pl

from windgauge.cleaning.rules import CleaningRules
from windgauge.warehouse import months, raw


def list_lives(warehouse, lives, exclusions=()):
    """Store these rows of a turbine list, and clean what they change."""
    raw.replace_turbines(warehouse, pl.DataFrame(lives, infer_schema_length=None))
    return months.build_stale_months(warehouse, CleaningRules(), exclusions)
