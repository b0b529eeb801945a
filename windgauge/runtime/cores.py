"""How many searches run side by side."""

import os

from windgauge.data.errors import InputError


def cores() -> int:
    if given := os.environ.get("WINDGAUGE_CORES"):
        if not given.isdecimal() or int(given) < 1:
            raise InputError(
                f"WINDGAUGE_CORES is {given!r}. Set it to a whole number, or unset it."
            )
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
