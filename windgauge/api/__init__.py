"""Each analysis as a function from frames to a typed result, with no server and no workspace.

Data may be a polars or pandas frame, a file's path, or a list of them. They pass through the same
reader and cleaning as a site's. Further keywords are the command's options, under their names in
`site.toml`.
"""

from windgauge.api import analyses
from windgauge.api.analyses import *  # noqa: F403
from windgauge.api.loading import read
from windgauge.data.errors import InputError

__all__ = ["InputError", "read"]
__all__ += analyses.__all__
