"""What the gain is worth, and when it pays for the upgrade."""

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import Annual, Estimate, Money


def value_of_gain(request: UpliftRequest, group: Estimate, annual: Annual) -> Money | None:
    """The energy at the request's price per MWh, or None without one. Payback is undiscounted."""
    price = request.price
    if not price:
        return None
    period_low_mwh, period_high_mwh = group.energy_interval_mwh
    yearly_low_mwh, yearly_high_mwh = annual.energy_interval_mwh
    payback_interval_years = None
    if request.cost:
        soonest_years = _payback_years(request.cost, price * yearly_high_mwh)
        latest_years = _payback_years(request.cost, price * yearly_low_mwh)
        payback_interval_years = (soonest_years, latest_years)
    return Money(
        in_period=price * group.energy_mwh,
        in_period_interval=(price * period_low_mwh, price * period_high_mwh),
        per_year=price * annual.energy_mwh,
        per_year_interval=(price * yearly_low_mwh, price * yearly_high_mwh),
        payback_years=_payback_years(request.cost, price * annual.energy_mwh),
        payback_interval_years=payback_interval_years,
    )


def _payback_years(cost: float | None, money_per_year: float) -> float | None:
    if cost and money_per_year > 0:
        return cost / money_per_year
    return None
