"""`predict`: a registered model applied to new rows."""

from pathlib import Path
from typing import Annotated

import typer

from windgauge.cli.running import require_usable
from windgauge.cli.shared import AsJson, Home, SiteArgument, show
from windgauge.environment import configure
from windgauge.errors import InputError
from windgauge.files import write_whole
from windgauge.progress import console
from windgauge.workspace import Site

ANALYSES = ("controls",)


def predict(
    site: SiteArgument,
    analysis: Annotated[str, typer.Argument(help=f"Whose model: {', '.join(ANALYSES)}.")],
    file: Annotated[Path, typer.Argument(help="SCADA records, read with the site's settings.")],
    output: Annotated[Path | None, typer.Option(help="Write the CSV here.")] = None,
    home: Home = None,
    as_json: AsJson = False,
) -> None:
    """Apply a registered model to a file's rows, and print the predictions as CSV."""
    configure(home)
    settings = Site.existing(site).settings()
    if analysis not in ANALYSES:
        raise InputError(f"{analysis!r} registers no model. Choose from: {', '.join(ANALYSES)}.")
    if not file.is_file():
        raise InputError(f"No such file: {file}. Check the path.")
    if output and (output.is_dir() or output.resolve() == file.resolve()):
        raise InputError(f"--output {output} is a folder or the input itself. Name a new file.")

    import polars as pl

    from windgauge.modelling.prediction import predict_records
    from windgauge.readers.naming import Spellings
    from windgauge.readers.scada import ScadaFile
    from windgauge.tracking.registry import load

    source = ScadaFile(file, settings.reading, Spellings(require_usable(site)))
    records = source.read()
    model, version = load(site, analysis)
    predictions, warnings = predict_records(model, records)
    predictions = predictions.with_columns(pl.col("time").dt.to_string("%Y-%m-%dT%H:%M:%S+00:00"))
    warnings += source.warnings
    if output:
        write_whole(output, predictions.write_csv())
    for warning in warnings:
        console.print(f"Warning: {warning}")
    result = {
        "site": site,
        "analysis": analysis,
        "model_version": version,
        "rows": len(predictions),
        "predictions": predictions.to_dicts(),
        "warnings": warnings,
    }
    wrote = f"Wrote {len(predictions):,} predictions to {output}"
    show(result, [wrote if output else predictions.write_csv().rstrip()], as_json=as_json)
