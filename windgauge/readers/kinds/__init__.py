"""Each kind of file: exports, weather, observations, logs, lists and curves."""
