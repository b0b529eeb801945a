"""Time-blocked folds, nested tuning and model families, shared by every analysis."""
