"""A farm's power from the weather, after Chen's cluster-based ensembles."""
