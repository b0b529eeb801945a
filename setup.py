"""Lists the packages, so that a new one needs no entry. All else is in pyproject.toml."""

from setuptools import find_packages, setup

# In a checkout these are symbolic links into the package, which Git on Windows may not make.
TOP_LEVEL_FOLDERS = ("deployments", "flows", "sql", "tasks")

mapped = {f"windgauge.{folder}": folder for folder in TOP_LEVEL_FOLDERS}
setup(
    packages=sorted({*find_packages(include=["windgauge", "windgauge.*"]), *mapped}),
    package_dir={"windgauge": "windgauge", **mapped},
)
