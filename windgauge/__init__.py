"""Measure wind-farm upgrades from SCADA exports, with error bars that hold."""

from importlib.metadata import version

__version__ = version("windgauge")
