import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windgauge.data.errors import InputError
from windgauge.modelling.folds import GAP, time_folds


@given(st.integers(0, 10**6), st.integers(200, 3000), st.integers(2, 6), st.booleans())
def test_folds_are_blocks_with_a_gap(seed, rows, count, forward):
    minutes = np.random.default_rng(seed).choice([0, 10, 10, 10, 600], rows).cumsum()
    time = np.datetime64("2022-01-01T00:00") + minutes.astype("timedelta64[m]")
    folds = time_folds(time, count, forward=forward)
    tested = np.concatenate([fold.test for fold in folds])
    assert len(folds) == count
    assert tested.tolist() == list(range(tested[0] if forward else 0, rows))
    for fold in folds:
        first, last = time[fold.test[[0, -1]]]
        away = np.maximum(first - time[fold.train], time[fold.train] - last)
        assert away.min() > min(GAP, (last - first) // 10)
        assert not forward or time[fold.train].max() < first


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="too little data"):
        time_folds(np.arange(20).astype("datetime64[h]"), 4)
