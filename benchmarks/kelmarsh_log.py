"""Kelmarsh's lost energy in 2020, booked with its real status log, beside the operator's figure.

The operator's is Greenbyte's "lost production to downtime". It covers every stop, those for ice and
on request too, and some of the time for which there are no records.

`python -m benchmarks.kelmarsh_log`
"""

import warnings

import polars as pl

from benchmarks import datasets
from benchmarks.hidden_time import table
from windgauge.api.loading import loaded
from windgauge.api.running import LocalRunner
from windgauge.readers.kinds.scada import ScadaFile
from windgauge.readers.kinds.weather import WeatherFile
from windgauge.warehouse.snapshots import Snapshots

OPERATORS_MWH = {"kelmarsh_02": 104.95, "kelmarsh_03": 333.79, "kelmarsh_06": 63.39}
PARTS = """
SELECT
    turbine,
    CASE
        WHEN category = 'partial_performance' THEN 'ran, but less'
        WHEN cause = 'no_data' THEN 'no records, and no logged stop'
        WHEN message IS NULL THEN 'stops that are not in the log'
        WHEN power_kw IS NULL THEN 'logged stops without records'
        ELSE 'logged stops with records'
    END AS part,
    sum(potential_kwh - produced_kwh) / 1000 AS mwh
FROM features.ledger LEFT JOIN clean.scada USING (time, turbine)
WHERE cause IS NOT NULL GROUP BY ALL ORDER BY ALL
"""


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    folder, listing = datasets.files_of("kelmarsh")
    logs = datasets.real_data() / "kelmarsh_log"
    files = [*sorted({*folder.iterdir()} - {listing}), logs / "status_2020.csv.gz"]
    data = {ScadaFile: files, WeatherFile: logs / "era5_2017_2021.parquet"}
    with loaded(data, listing) as warehouse:
        LocalRunner(Snapshots(warehouse)).ledger()
        parts = table(warehouse, PARTS)
    for turbine, operators_mwh in OPERATORS_MWH.items():
        own = parts.filter(turbine=turbine)
        logged_mwh = own.filter(pl.col("part").str.starts_with("logged"))["mwh"].sum()
        print(f"{turbine}: logged stops {logged_mwh:.1f} MWh, the operator {operators_mwh:.1f}")
        for part, mwh in own.select("part", "mwh").rows():
            print(f"  {part}: {mwh:.1f}")


if __name__ == "__main__":
    main()
