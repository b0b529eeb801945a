"""What the ledger has to tell its reader, beside the figures."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Topic = Literal["life", "stray", "log", "clock"]


@dataclass(frozen=True)
class Note:
    """A row of features.ledger_notes. It concerns whoever asks about the time that it covers."""

    topic: Topic
    turbine: str | None
    start_time: datetime | None  # None for all time
    end_time: datetime | None
    message: str
