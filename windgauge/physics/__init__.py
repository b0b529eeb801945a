"""Angles, air density and wake geometry. Nothing here reads or writes."""
