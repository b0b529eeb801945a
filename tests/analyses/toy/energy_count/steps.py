import numpy as np

from energy_count import EnergyResult
from windgauge.analyses.runner import Findings


def run(runner, request):
    matrix = runner.step("fetch the power matrix", runner.data.power_matrix, *request.period())
    runner.track(matrix)
    energy_mwh = float(np.nansum(matrix.power_kw)) * matrix.step_hours / 1000
    result = EnergyResult(energy_mwh=energy_mwh, income=energy_mwh * request.price_per_mwh)
    return Findings(result, study=matrix)
