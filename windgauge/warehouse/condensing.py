"""The queries behind `check`. They count and sample in SQL, so no result holds every record."""

import math
from datetime import datetime, timedelta

import polars as pl

from windgauge.analyses.check.history import History
from windgauge.warehouse.connection import Connection, frame
from windgauge.warehouse.grid import TimeGrid, stored_grid

MOST_SLICES = 730  # about one for each pixel of a chart's width
SAMPLED_IN_ALL = 60_000  # valid records; more would only darken the plots
MOST_SAMPLED = 3000  # of one turbine
VALID_PER_OTHER = 4  # fewer of each other condition are drawn, or they would hide the curve
NEIGHBOURS = 5
LEAST_LIKENESS = 0.6  # the correlation of two turbines' daily power, for them to be neighbours
LEAST_SHARED_HOURS = 24  # of a week; with fewer, the wind's direction decides the ratio

RECORDS = """records AS NOT MATERIALIZED (
    SELECT *, CASE
        WHEN reason = 'excluded' THEN 'excluded'
        WHEN power_kw IS NULL THEN 'gap'
        WHEN valid THEN 'normal'
        ELSE coalesce(state, 'other')
    END AS condition
    FROM clean.scada WHERE time >= $start AND time < $end
)"""

# A kept record has lost its state, or has the value that was to be blanked. The join is by day,
# or else each record would be compared with each of its turbine's episodes.
EPISODES = f"""
WITH {RECORDS},
episodes AS MATERIALIZED (SELECT row_number() OVER () AS episode, * FROM clean.episodes),
days AS (
    SELECT *, unnest(generate_series(start_time::DATE, end_time::DATE, INTERVAL 1 DAY))::DATE AS day
    FROM episodes WHERE action IN ('set_aside', 'blanked')
),
counts AS (
    SELECT episode, count(*) AS records, count(*) FILTER (
        CASE signal
            WHEN 'wind_speed_ms' THEN wind_speed_ms IS NOT NULL
            WHEN 'wind_direction_deg' THEN wind_direction_deg IS NOT NULL
            WHEN 'nacelle_deg' THEN nacelle_deg IS NOT NULL
            WHEN 'vane_deg' THEN vane_deg IS NOT NULL
            WHEN 'pitch_deg' THEN pitch_deg IS NOT NULL
            WHEN 'pressure_hpa' THEN pressure_hpa IS NOT NULL
            WHEN 'temperature_c' THEN temperature_c IS NOT NULL
            ELSE action = 'set_aside' AND state IS NULL
        END
    ) AS kept
    FROM records JOIN days ON records.turbine = days.turbine AND time::DATE = day
    WHERE time >= start_time AND time < end_time
        -- The first Monday of 1970 began at hour 96.
        AND (cycle_h IS NULL OR (epoch(time) / 3600 - 96 - from_h) % cycle_h < length_h)
    GROUP BY episode
)
SELECT episodes.* EXCLUDE episode, coalesce(records, 0) AS records, coalesce(kept, 0) AS kept
FROM episodes LEFT JOIN counts USING (episode)
ORDER BY turbine, start_time, kind, signal
"""

COMPASSES = """
WITH days AS (
    SELECT *, lag(offset_deg) OVER compass AS previous_deg, max(day) OVER whole + 1 AS end_day
    FROM clean.northing
    WINDOW compass AS (PARTITION BY turbine, signal ORDER BY day),
        whole AS (PARTITION BY turbine, signal)
),
spans AS (
    SELECT turbine, signal, offset_deg, previous_deg, day::TIMESTAMPTZ AS start_time,
        coalesce(lead(day) OVER (PARTITION BY turbine, signal ORDER BY day), end_day)::TIMESTAMPTZ
            AS end_time
    FROM days WHERE offset_deg IS DISTINCT FROM previous_deg
)
FROM spans WHERE end_time > $start AND start_time < $end ORDER BY turbine, start_time, signal
"""

SLICES = f"""
WITH {RECORDS}
SELECT turbine, (epoch_us(time) - epoch_us($start)) // $slice_us AS slice, condition,
    count(*) AS records
FROM records GROUP BY ALL ORDER BY ALL
"""

# The records with the lowest hashes are a fair sample, and the same one in every run.
SAMPLE = f"""
WITH {RECORDS},
sampled AS (
    SELECT turbine, condition,
        min_by({{'wind_speed_ms': wind_speed_ms, 'power_kw': power_kw}}, hash(time), $size)
            AS points
    FROM records
    WHERE wind_speed_ms IS NOT NULL AND isfinite(power_kw) AND reason IS DISTINCT FROM 'impossible'
    GROUP BY ALL
)
SELECT turbine, condition,
    unnest(if(condition = 'normal', points, points[:$size // {VALID_PER_OTHER}]), recursive := true)
FROM sampled ORDER BY ALL
"""

# Outliers of the power curve stay in, since a loss that has just begun looks like one. Each pair of
# turbines is compared with its own usual ratio, and the median over a turbine's pairs is taken, so
# that one ailing neighbour does not show as the others' gain.
WEEKS = f"""
WITH {RECORDS},
hours AS MATERIALIZED (
    SELECT turbine, epoch_us(time) // 3600000000 AS hour, avg(power_kw) AS power_kw
    FROM records WHERE (valid OR reason = 'outlier') AND power_kw > 0 GROUP BY ALL
),
days AS MATERIALIZED (
    SELECT turbine, hour // 24 AS day, avg(power_kw) AS power_kw FROM hours GROUP BY ALL
),
pairs AS MATERIALIZED (
    SELECT own.turbine, other.turbine AS neighbour, corr(own.power_kw, other.power_kw) AS likeness
    FROM days AS own JOIN days AS other ON own.day = other.day AND own.turbine <> other.turbine
    GROUP BY own.turbine, other.turbine
    HAVING isfinite(likeness) AND likeness > {LEAST_LIKENESS}
    -- One that ran beside this turbine for only a short time is of little use to it.
    QUALIFY row_number() OVER (
        PARTITION BY own.turbine ORDER BY round(likeness * sqrt(count(*)), 6) DESC, other.turbine
    ) <= {NEIGHBOURS}
),
wanted AS MATERIALIZED (FROM hours JOIN pairs USING (turbine)),
weeks AS (
    SELECT own.turbine, neighbour, (own.hour - 96) // 168 AS week,
        sum(own.power_kw) / sum(other.power_kw) AS ratio
    FROM wanted AS own JOIN hours AS other ON other.turbine = neighbour AND other.hour = own.hour
    GROUP BY ALL HAVING count(*) >= $least_hours
),
relative AS (
    SELECT turbine, week, ratio / median(ratio) OVER (PARTITION BY turbine, neighbour) AS ratio
    FROM weeks
)
SELECT turbine, to_timestamp((week * 168 + 96) * 3600) AS week, median(ratio) AS ratio
FROM relative GROUP BY ALL ORDER BY ALL
"""


def condensed(db: Connection, start: datetime | None, end: datetime | None) -> History | None:
    """The history of that period, or None if it has no turbine's record."""
    extent = "SELECT min(time) AS first, max(time) AS last FROM clean.scada"
    site_start, last = frame(db, extent).row(0)
    if site_start is None:
        return None
    step = timedelta(seconds=(stored_grid(db) or TimeGrid()).step_s)
    site_end = last + step
    start = max(start or site_start, site_start)
    end = min(end or site_end, site_end)
    if start >= end:
        return None

    def of_period(query: str, **more: object) -> pl.DataFrame:
        return frame(db, query, {"start": start, "end": end, **more})

    slice_length = step * math.ceil((end - start) / step / MOST_SLICES)
    slices = of_period(SLICES, slice_us=slice_length // timedelta(microseconds=1))
    if slices.is_empty():
        return None
    names = frame(db, "SELECT DISTINCT turbine FROM clean.scada ORDER BY 1")["turbine"].to_list()
    hours_per_record = max(step / timedelta(hours=1), 1)
    return History(
        start=start,
        end=end,
        step=step,
        slice_length=slice_length,
        names=names,
        episodes=of_period(EPISODES),
        compasses=of_period(COMPASSES),
        slices=slices,
        sample=of_period(SAMPLE, size=min(math.ceil(SAMPLED_IN_ALL / len(names)), MOST_SAMPLED)),
        weeks=of_period(WEEKS, least_hours=LEAST_SHARED_HOURS / hours_per_record),
    )
