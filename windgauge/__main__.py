"""`python -m windgauge`."""

from windgauge.cli import main

main()
