"""Tests and further seeds that would take `make test` too near to its time limit."""

import os

import pytest

on_request = pytest.mark.skipif(
    not os.environ.get("WINDGAUGE_SLOW_TESTS"), reason="needs WINDGAUGE_SLOW_TESTS"
)


def seeds(always, *further):
    return [always, *(pytest.param(seed, marks=on_request) for seed in further)]
