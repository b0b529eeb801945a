"""A fingerprint of the installed code, so that saved work is reused only by the code that made it.

The package's version number will not do, since it stays the same while a bug is fixed.
"""

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

from windgauge.data.arrays import fingerprint

SOURCE_SUFFIXES = (".py", ".sql")
# In a wheel these lie inside the package's folder. In a checkout they lie beside it.
TOP_LEVEL_FOLDERS = ("deployments", "flows", "sql", "tasks")
NUMERICAL_LIBRARIES = (
    "duckdb",
    "floris",
    "lightgbm",
    "numba",
    "numpy",
    "optuna",
    "pandas",
    "polars",
    "pvlib",
    "scikit-learn",
    "scipy",
)


@cache
def code_version() -> str:
    """Changes when a source file does, or the version of a numerical library."""
    libraries = {name: _installed_version(name) for name in NUMERICAL_LIBRARIES}
    return fingerprint(_source_digest(_source_files()), libraries)


def _source_files() -> dict[str, Path]:
    """Each source file, by its path within the package. That path is the same in every install."""
    folders = {"": Path(__file__).parents[1]}
    for name in TOP_LEVEL_FOLDERS:
        spec = find_spec(f"windgauge.{name}")
        if spec and spec.origin:
            folders[f"{name}/"] = Path(spec.origin).parent
    return {
        prefix + file.relative_to(folder).as_posix(): file
        for prefix, folder in folders.items()
        for file in folder.rglob("*")
        if file.suffix in SOURCE_SUFFIXES and not file.name.startswith(".")
    }


def _source_digest(files: Mapping[str, Path]) -> str:
    """A hash of the files' names and text, whichever line endings they have."""
    digest = hashlib.sha256()
    for name in sorted(files):
        text = files[name].read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name} {len(text)}\n".encode())
        digest.update(text)
    return digest.hexdigest()


def _installed_version(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:
        return None
