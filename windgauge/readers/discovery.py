"""From the paths that a user names to the files under them."""

import glob
from collections.abc import Iterable
from pathlib import Path

SUFFIXES = {".csv", ".parquet"}


def find_files(paths: Iterable[str], *, base: Path) -> tuple[list[Path], list[str]]:
    """The data files under these files, folders and globs; and the paths that gave none."""
    files: set[Path] = set()
    empty = []
    for text in paths:
        given = Path(text).expanduser()
        if (base / given).is_file():
            found = [base / given]
        else:
            matches = [given] if (base / given).exists() else _matches(str(given), base)
            found = [file for match in matches for file in _data_files(base / match)]
        files.update(file.resolve() for file in found)
        if not found:
            empty.append(text)
    return sorted(files), empty


def _matches(pattern: str, base: Path) -> list[Path]:
    return [Path(match) for match in glob.glob(pattern, root_dir=base, recursive=True)]  # noqa: PTH207


def _data_files(path: Path) -> list[Path]:
    return [
        file
        for file in (path.rglob("*") if path.is_dir() else [path])
        if file.is_file()
        and file.suffix.lower() in SUFFIXES
        and not any(
            part.startswith((".", "~$", "__MACOSX"))
            for part in file.relative_to(path.parent).parts[path.is_dir() :]
        )
    ]
