"""The information categories of IEC 61400-26, by which availability is counted."""

# From the lowest priority to the highest. Where two apply at once, the standard takes the higher.
CATEGORIES = (
    "full_performance",
    "partial_performance",
    "technical_standby",
    "out_of_environmental_specification",
    "requested_shutdown",
    "out_of_electrical_specification",
    "scheduled_maintenance",
    "planned_corrective_action",
    "forced_outage",
    "suspended",
    "force_majeure",
    "information_unavailable",
)
