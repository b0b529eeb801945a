"""Choosing the control turbines that best predict the rest (Saraçoğlu 2020)."""
