"""The ledger: what each turbine made, what it could have made, and why not more.

It is worked out once, and every figure of lost energy is a sum of its rows.

1. `service` says when each turbine was in service, and `advice` what the list should add to that.
2. `records` holds a year's records, with the year before and two months after.
3. `log` reads the status log against the power, `standstills` tells an outage from a calm, and
   `evidence` puts the two together for the whole farm.
4. `sources` gives each model only the signals that a stop leaves, and `training` its rows. `tuning`
   and `potential` fit the models, `error_bars` tries them on the turbine's own running time, and
   `choice` takes the best that each record has.
5. `causes` ranks the evidence, `unfounded` drops what the potential denies, and `shortfalls` and
   `weakness` add underperformance.
6. `spells` joins a turbine's records in time, `amounts` prices them, and `booking` makes its rows.
   `events` joins spells across turbines.
7. `steps` wires these together, for whatever `scope` finds out of date.
8. `extract` is what an analysis gets, and `statements` what `losses` has reported.

A year's rows are a function of the records alone, however and in whatever order they arrived.
"""
