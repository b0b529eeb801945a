"""Where things live: one home folder, with a folder per site."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from windgauge.errors import InputError, listed
from windgauge.options import SITE_NAME
from windgauge.site_settings import SiteSettings, read_settings


def home() -> Path:
    return Path(os.environ.get("WINDGAUGE_HOME") or "~/windgauge-home").expanduser().resolve()


def site_names() -> list[str]:
    found = (path.parent.name for path in home().glob("sites/*/site.toml"))
    return sorted(name for name in found if re.fullmatch(SITE_NAME, name))


@dataclass(frozen=True)
class Site:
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
        site = cls.named(name)
        if not site.settings_file.is_file():
            others = f" Its sites are: {listed(site_names())}." if site_names() else ""
            raise InputError(
                f"There is no site {name!r} in {home()}.{others} "
                f"Create it with `windgauge init {name} FILES`, or give another --home."
            )
        return site

    @property
    def settings_file(self) -> Path:
        return self.folder / "site.toml"

    @property
    def warehouse_file(self) -> Path:
        return self.folder / "warehouse.duckdb"

    @property
    def front_page(self) -> Path:
        return self.folder / "index.html"

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def searches(self) -> Path:
        return self.folder / "searches"

    def settings(self) -> SiteSettings:
        return read_settings(self.settings_file)
