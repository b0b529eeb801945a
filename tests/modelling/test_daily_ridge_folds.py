import numpy as np

from windgauge.modelling.daily_ridge import DailyRidge


def test_a_held_out_block_is_predicted_without_its_own_quirk():
    rng = np.random.default_rng(0)
    wind_kw = rng.uniform(100, 1900, (3000, 1))
    controls_kw = wind_kw + rng.normal(0, 50, (3000, 2))
    target_kw = controls_kw.mean(axis=1)
    quirk_kw = controls_kw[:1000, 0] - controls_kw[:1000, 1]
    target_kw[:1000] += quirk_kw
    folds = [slice(first, first + 1000) for first in (0, 1000, 2000)]
    model = DailyRidge(waves=0, shrink=0.0, random_state=0).fit(controls_kw, target_kw, folds)

    def share_of_quirk(predicted_kw):
        return np.polyfit(quirk_kw, (predicted_kw - controls_kw.mean(axis=1))[:1000], 1)[0]

    assert share_of_quirk(model.predict(controls_kw)) > 0.25
    assert abs(share_of_quirk(model.held_out_kw_)) < 0.03
