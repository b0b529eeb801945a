"""The question that `check` answers."""

from windgauge.config.options import Request


class CheckRequest(Request):
    def label(self) -> str:
        """A few words for the run's name."""
        return f"from {self.start:%Y-%m-%d}" if self.start else "from the first record"
