"""A site's folder: which files in it are ours, and what must follow when it moves."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError

from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import Site

# The names that windgauge gives to what it writes, relative to the site's folder. Only these are
# ever deleted, so the user's exports are safe even where site.toml cannot say which they are.
OWN_NAMES = (
    r"site\.(toml|lock)",
    r"index\.html",
    r"warehouse\.lock",
    r"(new-)?warehouse(\.format-\d+\.backup)?\.(duckdb|duckdb\.wal|part)",
    r"(new-)?warehouse\.duckdb\.tmp(/.+)?",  # where DuckDB spills
    r"reports(/[a-z_-]+-\d{8}-\d{6}-[0-9a-f]{6}\.(html|csv|events\.parquet))?",
    r"results(/[a-z_]+\.parquet)?",
    r"forgotten(/version-\d+-[a-z]+\.parquet)?",
    r"downloads(/ERA5 [\d.]+[NS] [\d.]+[EW] \d{4}\.csv)?",
    r"searches(/[0-9a-f-]+\.json)?",
    r"(\w+/)?\..+\.[0-9a-f]{32}\.part",  # a killed write's draft
)
OWN_NAME = re.compile("|".join(OWN_NAMES))


@dataclass(frozen=True)
class Contents:
    """What a site's folder holds. A symbolic link counts as a file, and is never followed."""

    written_by_windgauge: list[Path]
    users: list[Path]


def contents(site: Site) -> Contents:
    """The folder's files, parted into those that windgauge wrote and all others."""
    if site.folder.is_symlink():
        return Contents(written_by_windgauge=[site.folder], users=[])
    files = Contents(written_by_windgauge=[], users=[])
    for file in _files_under(site.folder):
        if OWN_NAME.fullmatch(file.relative_to(site.folder).as_posix()):
            files.written_by_windgauge.append(file)
        else:
            files.users.append(file)
    return files


def delete_own_files(site: Site) -> None:
    """Delete what windgauge wrote, and then the folders that this leaves empty."""
    for file in contents(site).written_by_windgauge:
        file.unlink(missing_ok=True)
    for folder, _, _ in os.walk(site.folder, topdown=False):
        with suppress(OSError):  # it holds the user's files
            Path(folder).rmdir()


def retitle_reports(site: Site, *, old_name: str) -> None:
    """Put the site's name at the head of the reports that were written under its old one."""
    for report in site.reports.glob("*.html"):
        page = report.read_bytes()
        retitled = page
        for heading in ("<title>{}: ", '<p class="site">{} '):
            old_heading = heading.format(old_name).encode()
            new_heading = heading.format(site.name).encode()
            retitled = retitled.replace(old_heading, new_heading, 1)
        if retitled != page:
            write_whole(report, retitled)


def repoint_settings(site: Site, *, old_folder: Path, new_folder: Path) -> bool:
    """Make the paths in site.toml follow a folder that has moved. Returns whether any did."""

    def moved(text: str) -> str:
        path = _as_path(text, base=site.folder)
        if not path.is_relative_to(old_folder):
            return text
        return str(new_folder / path.relative_to(old_folder))

    return change_paths(site, moved)


def change_paths(site: Site, moved: Callable[[str], str]) -> bool:
    """Pass every text in site.toml through `moved`. Returns whether that changed any."""

    def repoint(container: object) -> None:
        if isinstance(container, dict):
            entries = list(container.items())
        elif isinstance(container, list):
            entries = list(enumerate(container))
        else:
            return
        for key, value in entries:
            if not isinstance(value, str):
                repoint(value)
            elif moved(value) != value:
                container[key] = moved(value)

    try:
        document = tomlkit.parse(site.settings_file.read_text(encoding="utf-8-sig"))
    except (TOMLKitError, UnicodeDecodeError):  # the next use of that site says what is wrong
        return False
    before = document.as_string()
    repoint(document)
    if document.as_string() == before:
        return False
    write_whole(site.settings_file, document.as_string())
    return True


def _as_path(text: str, *, base: Path) -> Path:
    """Where a setting would lead if it were a path. Any text is accepted."""
    expanded = os.path.expanduser(text)  # noqa: PTH111 (Path's own raises on an unknown user)
    return Path(os.path.normpath(base / expanded))


def _files_under(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    files = []
    for entry in sorted(folder.iterdir()):
        if entry.is_dir() and not entry.is_symlink():
            files += _files_under(entry)
        else:
            files.append(entry)
    return files
