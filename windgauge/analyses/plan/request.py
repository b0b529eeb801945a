"""The question that `plan` answers."""

from pydantic import Field

from windgauge.analyses.uplift.request import CampaignRequest


class PlanRequest(CampaignRequest):
    keep: int | None = Field(None, ge=1, description="The most controls to keep untouched.")
