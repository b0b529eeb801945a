"""A function for each analysis in the registry. Editors read them from `analyses.pyi`."""

from windgauge.analyses.registry import analyses
from windgauge.api.functions import function_for

_FUNCTIONS = {analysis.key: function_for(analysis) for analysis in analyses().values()}

globals().update(_FUNCTIONS)
__all__ = list(_FUNCTIONS)
