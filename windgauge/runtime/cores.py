"""How many searches run side by side."""

import os

from windgauge.data.errors import InputError


def cores() -> int:
    """WINDGAUGE_CORES, or else the number of cores that this process may use."""
    given = os.environ.get("WINDGAUGE_CORES")
    if given:
        if not given.isdecimal() or int(given) < 1:
            raise InputError(
                f"WINDGAUGE_CORES is {given!r}. Set it to a whole number, or unset it."
            )
        return int(given)
    if hasattr(os, "sched_getaffinity"):  # macOS and Windows lack it
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
