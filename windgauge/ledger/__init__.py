"""The ledger: what each turbine made, what it could have made, and why not more.

It is worked out once, and every figure of lost energy is a sum of its rows.

1. `service` says when each turbine was in service, and `advice` what the list should add to that.
2. `records` holds a year's records, with the year before and two months after.
3. `log` reads the status log against the power, `standstills` tells an outage from a calm, and
   `evidence` puts the two together for the whole farm.
4. `sources` gives each model only the signals that a stop leaves. `potential` fits the models,
   and `error_bars` tries them on the turbine's own running time.
5. `causes` ranks the evidence, and `shortfalls` finds underperformance.
6. `booking` makes a turbine's rows, `spells` joins them in time, and `events` across turbines.
7. `steps` wires these together, for whatever is out of date.

A year's rows are a function of the records alone, however and in whatever order they arrived.
"""
