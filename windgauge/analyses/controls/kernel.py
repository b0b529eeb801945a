"""The compiled walk over every set of controls.

Depth first, each level holds the Gram matrix with the controls so far swept out. The last two
controls are scored straight from that matrix, at a few multiplications a set.
"""

import numpy as np
from numba import int64, njit, uint64

from windgauge.analyses.controls.gram import COLLINEAR
from windgauge.data.arrays import Floats, Ints


@njit(nogil=True, cache=True, error_model="numpy")
def walk(
    turbines: Floats, with_total: Floats, unexplained: float, sets: Ints, scores: Floats
) -> int:
    """Keep the best sets of `sets.shape[1]` (two or more) in `sets`, sorted by `scores`.

    Only sets that beat the last of `scores` enter. Returns how many sets were scored.
    """
    n, k = len(with_total), sets.shape[1]
    grams, sides, left = np.empty((k - 1, n, n)), np.empty((k - 1, n)), np.empty(k - 1)
    for a in range(n):
        sides[0, a] = with_total[a]
        for b in range(n):
            grams[0, a, b] = turbines[a, b]
    left[0] = unexplained
    own = np.empty(n)
    chosen = np.zeros(k, np.int64)
    # Unsigned indices spare each access a test for wrap-around, which lets the loops vectorise.
    end, one = uint64(n), uint64(1)
    depth, scored = 0, 0
    while depth >= 0:
        level = uint64(depth)
        if depth == k - 2:
            first = uint64(chosen[depth])
            for i in range(first, end):
                own[i] = grams[level, i, i]
            for i in range(first, end - one):
                inverse = 1.0 / own[i] if own[i] > COLLINEAR else 0.0
                weight = sides[level, i] * inverse
                rest = left[level] - weight * sides[level, i]
                needed = rest - scores[-1]
                hits = 0
                for j in range(i + one, end):
                    shared = grams[level, i, j]
                    side = sides[level, j] - shared * weight
                    hits += side * side > needed * (own[j] - shared * shared * inverse)
                scored += n - 1 - int(int64(i))
                if hits or needed < 0:
                    for j in range(i + one, end):
                        shared = grams[level, i, j]
                        side = sides[level, j] - shared * weight
                        spread = own[j] - shared * shared * inverse
                        score = rest - side * side / spread if spread > COLLINEAR else rest
                        if score < scores[-1]:
                            chosen[k - 2], chosen[k - 1] = i, j
                            _keep(sets, scores, chosen, score)
        elif chosen[depth] <= n - k + depth:
            pivot, below = uint64(chosen[depth]), level + one
            spread = grams[level, pivot, pivot]
            inverse = 1.0 / spread if spread > COLLINEAR else 0.0
            left[below] = left[level] - sides[level, pivot] ** 2 * inverse
            for i in range(pivot + one, end):
                weight = grams[level, pivot, i] * inverse
                sides[below, i] = sides[level, i] - weight * sides[level, pivot]
                for j in range(i, end):
                    grams[below, i, j] = grams[level, i, j] - weight * grams[level, pivot, j]
            chosen[depth + 1] = chosen[depth] + 1
            depth += 1
            continue
        depth -= 1
        if depth >= 0:
            chosen[depth] += 1
    return scored


@njit(nogil=True, cache=True)
def _keep(sets: Ints, scores: Floats, chosen: Ints, score: float) -> None:
    place = len(scores) - 1
    while place > 0 and scores[place - 1] > score:
        scores[place] = scores[place - 1]
        for column in range(len(chosen)):
            sets[place, column] = sets[place - 1, column]
        place -= 1
    scores[place] = score
    for column in range(len(chosen)):
        sets[place, column] = chosen[column]
