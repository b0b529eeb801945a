"""A night's load of a folder. Run as a program, it does one, so that a test can kill it."""

import sys
from pathlib import Path

from windgauge.api.loading import load
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.options import ReadingOptions


def load_folder(warehouse, folder):
    files = sorted(folder.rglob("*.parquet"))
    load(warehouse, [ScadaFile(file, ReadingOptions()) for file in files])


if __name__ == "__main__":
    print("ready", flush=True)
    load_folder(*map(Path, sys.argv[1:]))
