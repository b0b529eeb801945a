"""Irradiance from ordinary weather observations, after Knibbeler (2019)."""
