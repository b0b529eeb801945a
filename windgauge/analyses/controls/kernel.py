"""The compiled walk over every set of controls.

Depth first, each level holds the Gram matrix with the controls so far swept out, as `Gram.given`
does it. The last two controls are scored straight from that matrix, at a few multiplications a
set. With G, g and u as in `Gram` at that level, controls i and j leave unexplained

    u − g_i² / G_ii − (g_j − G_ij g_i / G_ii)² / (G_jj − G_ij² / G_ii)

It is one long function of plain loops, because that is what numba compiles to the fastest code.
"""

import numpy as np
from numba import int64, njit, uint64

from windgauge.analyses.controls.gram import COLLINEAR
from windgauge.data.arrays import Floats, Ints


@njit(nogil=True, cache=True, error_model="numpy")
def walk(
    turbines: Floats, with_total: Floats, unexplained: float, sets: Ints, scores: Floats
) -> int:
    """Keep the best sets in `sets`, sorted by `scores`, and return how many sets were scored.

    The first three arguments are a `Gram`'s fields. `sets` is (kept, controls), with two controls
    or more, and `scores` is (kept,). Only sets that beat the last of `scores` enter.
    """
    turbine_count = len(with_total)
    set_size = sets.shape[1]
    pair_depth = set_size - 2  # here all but the last two controls are chosen

    # G, g and u at each depth. Below the top, only G's upper triangle is kept up.
    grams = np.empty((pair_depth + 1, turbine_count, turbine_count))
    with_totals = np.empty((pair_depth + 1, turbine_count))
    unexplained_at = np.empty(pair_depth + 1)
    for row in range(turbine_count):
        with_totals[0, row] = with_total[row]
        for column in range(turbine_count):
            grams[0, row, column] = turbines[row, column]
    unexplained_at[0] = unexplained

    variances = np.empty(turbine_count)  # G's diagonal, side by side in memory
    chosen = np.zeros(set_size, np.int64)  # the present set, ascending
    # Unsigned indices spare each access a test for wrap-around, which lets the loops vectorise.
    end = uint64(turbine_count)
    step = uint64(1)
    depth = 0
    sets_scored = 0
    while depth >= 0:
        level = uint64(depth)
        if depth == pair_depth:
            # Score every remaining pair i < j by the formula above.
            first = uint64(chosen[depth])
            for i in range(first, end):
                variances[i] = grams[level, i, i]
            for i in range(first, end - step):
                inverse = 1.0 / variances[i] if variances[i] > COLLINEAR else 0.0
                slope = with_totals[level, i] * inverse
                after_i = unexplained_at[level] - slope * with_totals[level, i]
                gain_needed = after_i - scores[-1]
                # Nearly always no j gains that much. A pass without branch or division tells.
                contenders = 0
                for j in range(i + step, end):
                    covariance = grams[level, i, j]
                    j_with_total = with_totals[level, j] - covariance * slope
                    j_variance = variances[j] - covariance * covariance * inverse
                    contenders += j_with_total * j_with_total > gain_needed * j_variance
                sets_scored += turbine_count - 1 - int(int64(i))
                if contenders or gain_needed < 0:
                    for j in range(i + step, end):
                        covariance = grams[level, i, j]
                        j_with_total = with_totals[level, j] - covariance * slope
                        j_variance = variances[j] - covariance * covariance * inverse
                        score = after_i
                        if j_variance > COLLINEAR:
                            score = after_i - j_with_total * j_with_total / j_variance
                        if score < scores[-1]:
                            chosen[pair_depth] = i
                            chosen[pair_depth + 1] = j
                            _insert_sorted(sets, scores, chosen, score)
        elif chosen[depth] <= turbine_count - set_size + depth:
            # Enough turbines follow this control to complete a set: sweep it out, and descend.
            pivot = uint64(chosen[depth])
            below = level + step
            variance = grams[level, pivot, pivot]
            inverse = 1.0 / variance if variance > COLLINEAR else 0.0
            unexplained_at[below] = unexplained_at[level] - with_totals[level, pivot] ** 2 * inverse
            for i in range(pivot + step, end):
                slope = grams[level, pivot, i] * inverse
                with_totals[below, i] = with_totals[level, i] - slope * with_totals[level, pivot]
                for j in range(i, end):
                    grams[below, i, j] = grams[level, i, j] - slope * grams[level, pivot, j]
            chosen[depth + 1] = chosen[depth] + 1
            depth += 1
            continue
        # This level is exhausted: go back up, and take the next turbine there.
        depth -= 1
        if depth >= 0:
            chosen[depth] += 1
    return sets_scored


@njit(nogil=True, cache=True)
def _insert_sorted(sets: Ints, scores: Floats, chosen: Ints, score: float) -> None:
    """Put the set in its place among the best, which pushes the worst of them out."""
    place = len(scores) - 1
    while place > 0 and scores[place - 1] > score:
        scores[place] = scores[place - 1]
        for column in range(len(chosen)):
            sets[place, column] = sets[place - 1, column]
        place -= 1
    scores[place] = score
    for column in range(len(chosen)):
        sets[place, column] = chosen[column]
