"""changed files → raw, then raw → clean → features for one period, month by month."""

from datetime import date
from typing import Annotated

from prefect import flow
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from pydantic import Field

from windgauge.config.options import BackfillPeriod, SiteName
from windgauge.flows.ingest import load_changes
from windgauge.runtime.progress import bar
from windgauge.runtime.site_use import in_use
from windgauge.runtime.workspace import Site
from windgauge.tasks.backfill import Backfilled, find_partitions, finish, inputs_of, recompute
from windgauge.tasks.ingest import merge_records, survey_states
from windgauge.tasks.tracked import conclude, tracking_job


@flow(name="backfill", flow_run_name="backfill · {site} · {start} to {end}")
def backfill(
    site: SiteName,
    start: Annotated[date, Field(description="First day to recompute (UTC).")],
    end: Annotated[date, Field(description="First day that stays as it is.")],
) -> Backfilled:
    """Load changed files, and recompute the clean and feature tables for a period."""
    place = Site.existing(site)
    period = BackfillPeriod(start=start, end=end)
    settings = place.settings()
    with in_use(place):
        loads, _ = load_changes(place, settings)
        merge_records(place, settings)
        survey_states(place, settings)
        inputs = inputs_of(place, settings)
    name = f"backfill {start} to {end}"
    with tracking_job(
        place, "backfill", name=name, settings=dict(period), fingerprint=inputs
    ) as run:
        parts = find_partitions(place, period)
        done = []
        progress = create_progress_artifact(0 if parts else 100, description="Partitions done")
        with bar(f"Recomputing {len(parts)} partitions") as advance:
            for part in parts:
                done.append(recompute(place, settings, period, part))
                advance(len(done), len(parts))
                update_progress_artifact(progress, 100 * len(done) / len(parts))  # type: ignore[arg-type]
        result = finish(place, period, done, loads, run.run_id)
        notes = [result.sentence(), *(entry.reason for entry in result.rejected), *result.warnings]
        conclude(run, {"rows": result.rows, "partitions": len(done)}, notes)
        return result
