"""Names for the array types that the library passes around, and their fingerprint."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]


def fingerprint(*parts: object) -> str:
    """A short hash that changes when any array or plain value among the parts does."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(repr(part.shape).encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:16]


def row_medians(values: Floats) -> Floats:
    """Each row's median without its NaNs, or NaN. Far quicker than `nanmedian`, and silent."""
    ordered, last = np.sort(values, axis=1), np.isfinite(values).sum(axis=1) - 1
    rows = np.arange(len(values))
    return np.asarray((ordered[rows, last // 2] + ordered[rows, (last + 1) // 2]) / 2)
