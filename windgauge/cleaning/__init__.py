"""The parts of cleaning that SQL cannot say."""
