"""Where things live: one home folder, with a folder per site."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from windgauge.config.options import SITE_NAME
from windgauge.config.site_settings import SiteSettings, read_settings
from windgauge.data.errors import InputError, listed

EVENTS_SUFFIX = ".events.parquet"  # of the file beside a report that has all its events


def home() -> Path:
    """The workspace's folder: WINDGAUGE_HOME, or else `~/windgauge-home`."""
    return Path(os.environ.get("WINDGAUGE_HOME") or "~/windgauge-home").expanduser().resolve()


def site_names() -> list[str]:
    """The workspace's sites, in alphabetical order."""
    folder_names = (path.parent.name for path in home().glob("sites/*/site.toml"))
    return sorted(name for name in folder_names if re.fullmatch(SITE_NAME, name))


@dataclass(frozen=True)
class Site:
    """A farm or a network of weather stations, and where its files are in the workspace."""

    name: str
    folder: Path

    @classmethod
    def named(cls, name: str) -> "Site":
        """The site's place in the workspace, whether or not it exists yet."""
        if not re.fullmatch(SITE_NAME, name):
            raise InputError(
                f"{name!r} cannot name a site. Use up to 64 letters, digits, '-' and '_'."
            )
        return cls(name, home() / "sites" / name)

    @classmethod
    def existing(cls, name: str) -> "Site":
        """The site, or a refusal if there is none or it is being renamed or removed."""
        site = cls.named(name)
        site.require_settled()
        if not site.settings_file.is_file():
            others = f" Its sites are: {listed(site_names())}." if site_names() else ""
            raise InputError(
                f"There is no site {name!r} in {home()}.{others} "
                f"Create it with `windgauge init {name} FILES`, or give another --home."
            )
        return site

    @property
    def settings_file(self) -> Path:
        """Its `site.toml`. A site exists if this does."""
        return self.folder / "site.toml"

    @property
    def warehouse_file(self) -> Path:
        """Its DuckDB file."""
        return self.folder / "warehouse.duckdb"

    @property
    def front_page(self) -> Path:
        """The page that sums up its data and its last results."""
        return self.folder / "index.html"

    @property
    def reports(self) -> Path:
        """The folder with a report for each run."""
        return self.folder / "reports"

    @property
    def downloads(self) -> Path:
        """The folder of the weather that `windgauge weather` fetched."""
        return self.folder / "downloads"

    @property
    def results(self) -> Path:
        """The folder with a Parquet copy of each table of results."""
        return self.folder / "results"

    @property
    def searches(self) -> Path:
        """The folder of finished searches, which later runs reuse."""
        return self.folder / "searches"

    @property
    def rename_note(self) -> Path:
        """Holds the new name, from the first step of a rename to its last."""
        return self.folder.with_name(f".{self.name}.renaming")

    @property
    def removal_note(self) -> Path:
        """Exists from the first step of a removal to its last."""
        return self.folder.with_name(f".{self.name}.removing")

    def unfinished_new_name(self) -> str | None:
        """The name that a rename has begun to give this site, if one has."""
        try:
            return self.rename_note.read_text(encoding="utf-8")
        except FileNotFoundError:
            return None

    def require_settled(self) -> None:
        """Refuse a name that an unfinished rename or removal involves."""
        if self.removal_note.exists():
            raise InputError(
                f"The removal of {self.name} has not finished. If it was interrupted, run "
                f"`windgauge remove {self.name}` again."
            )
        for note in self.folder.parent.glob(".*.renaming"):
            old_name = note.stem.removeprefix(".")
            new_name = Site.named(old_name).unfinished_new_name()
            if new_name and self.name in (old_name, new_name):
                raise InputError(
                    f"The renaming of {old_name} has not finished. If it was interrupted, run "
                    f"`windgauge rename {old_name} {new_name}` again."
                )

    def settings(self) -> SiteSettings:
        """Its `site.toml`, read afresh and validated."""
        return read_settings(self.settings_file)
