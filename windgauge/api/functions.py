"""An analysis as a Python function, with a keyword for each of its request's fields."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from windgauge.analyses.declaration import Analysis
from windgauge.api.excluding import Periods, checked_periods, loaded_with, showing
from windgauge.api.loading import Data, Files, checked
from windgauge.api.running import run_here
from windgauge.config.options import Option, bare_type
from windgauge.data.answer import Answer
from windgauge.data.spreadsheet import as_csv
from windgauge.readers.kinds.observations import ObservationFile
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.runtime.files import write_whole

READERS = {"scada": ScadaFile, "observations": ObservationFile, "weather": WeatherFile}
# A request stores the first type, and takes anything of the second.
ACCEPTED_TYPES: dict[Any, Any] = {
    datetime: str | date,
    list[str]: str | Sequence[str],
    list[int]: int | str | Sequence[int],
    dict[str, datetime]: Mapping[str, str | date],
}
ARGUMENT_HELP = {
    "scada": "A polars or pandas frame, or a file's path; or a list of them, which are joined.",
    "observations": "Weather stations' records: a frame or a path, or a list of them.",
    "turbines": "The turbine list, with positions and ratings.",
    "stations": "The station list, with latitudes and longitudes.",
    "weather": "A mast, reanalysis or forecast.",
    "csv": "Where to write the table that comes with the result.",
    "exclusions": "Periods to leave out or keep, with the keys of [[exclusions]] in site.toml.",
}


def function_for(analysis: Analysis) -> Callable[..., Answer]:
    """The analysis's function in `windgauge.api`, with a real signature and a docstring.

    It takes the data first, and then a keyword for each field that the request offers.
    """
    fields = analysis.request.offered_fields()
    field_names = {Option.of(field).keyword or name: name for name, field in fields.items()}
    parameters = [
        *_data_parameters(analysis),
        *(_parameter(keyword, fields[name]) for keyword, name in field_names.items()),
    ]
    signature = Signature(parameters, return_annotation=analysis.result)

    def function(*arguments: Any, **keywords: Any) -> Answer:
        # An unknown keyword is left to the request, whose refusal is an InputError.
        unknown = {key: keywords.pop(key) for key in keywords.keys() - signature.parameters.keys()}
        given = signature.bind(*arguments, **keywords).arguments
        options = {
            name: given.pop(keyword) for keyword, name in field_names.items() if keyword in given
        }
        options = {name: value for name, value in options.items() if value is not None}
        return _run(analysis, options | unknown, given)

    described = ARGUMENT_HELP | {key: fields[name].description for key, name in field_names.items()}
    lines = [f"{name}: {described[name]}" for name in signature.parameters]
    function.__doc__ = "\n".join([analysis.summary, "", *lines])
    function.__name__ = function.__qualname__ = analysis.key
    function.__module__ = "windgauge.api"
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__annotations__["return"] = analysis.result
    return function


def _run(analysis: Analysis, options: dict[str, Any], given: Mapping[str, Any]) -> Answer:
    """Check the `options`, load the data arguments in `given`, and run the analysis's steps."""
    request = checked(analysis.request, **options)
    periods = checked_periods(given.get("exclusions", ()))
    data = {reader: given.get(name) for name, reader in READERS.items()}
    with loaded_with(data, given.get(analysis.inputs.listing), periods) as warehouse:
        findings = run_here(warehouse, analysis, request, periods)
    result = showing(periods, request, findings.result)
    if not given.get("csv") or findings.table is None:
        return result
    write_whole(Path(given["csv"]), as_csv(findings.table))
    return result.model_copy(update={"csv": str(given["csv"])})


def _data_parameters(analysis: Analysis) -> list[Parameter]:
    """The arguments that stand in for a site: its records, list, weather and exclusions."""
    inputs = analysis.inputs
    parameters = [Parameter(inputs.records, Parameter.POSITIONAL_OR_KEYWORD, annotation=Files)]
    if inputs.needs_list:
        parameters.append(_keyword(inputs.listing, Data))
    else:
        parameters.append(_keyword(inputs.listing, Data | None, default=None))
    if inputs.takes_weather:
        parameters.append(_keyword("weather", Files | None, default=None))
    if "csv" in analysis.result.model_fields:
        parameters.append(_keyword("csv", str | Path | None, default=None))
    parameters.append(_keyword("exclusions", Periods, default=()))
    return parameters


def _parameter(keyword: str, field: FieldInfo) -> Parameter:
    """A request's field as a keyword, whose default is never a mutable list or dict."""
    stored_type = bare_type(field)
    accepted = ACCEPTED_TYPES.get(stored_type, stored_type)
    if field.is_required():
        return _keyword(keyword, accepted)
    default = field.get_default(call_default_factory=True)
    if default == []:
        return _keyword(keyword, accepted, default=())
    if default in (None, {}):
        return _keyword(keyword, accepted | None, default=None)
    return _keyword(keyword, accepted, default=default)


def _keyword(name: str, annotation: Any, default: Any = Parameter.empty) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
