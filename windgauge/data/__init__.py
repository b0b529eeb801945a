"""The shared vocabulary: canonical columns, a farm's arrays, answers and errors."""
