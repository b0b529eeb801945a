"""Saraçoğlu's way to a shortlist: cluster the pairwise R², and take one control per cluster."""

import warnings
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import get_args

import numpy as np
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.exceptions import ConvergenceWarning

from windgauge.analyses.controls.kmedians import KMedians
from windgauge.analyses.controls.request import Clustering
from windgauge.data.arrays import Floats, Ints

SAMPLED_SETS = 10_000
MOST_CLUSTERS = 12


def clusters(r2: Floats, count: int, method: Clustering, *, seed: int) -> Ints:
    """A label for each row, with every label from 0 to count − 1 in use."""
    if count in (1, len(r2)):
        return np.arange(len(r2)) % count
    model = {
        "kmeans": KMeans(count, n_init=10, random_state=seed),
        "kmedians": KMedians(count, random_state=seed),
        "hierarchical": AgglomerativeClustering(count),
    }[method]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # twins; split just below
        labels = np.asarray(model.fit_predict(r2))
    for unused in sorted(set(range(count)) - set(labels)):
        labels[np.argmax(labels == np.bincount(labels).argmax())] = unused
    return labels


def elbow_curves(r2: Floats, *, seed: int) -> dict[str, list[float]]:
    """Each method's within-cluster sum of squares, for 1, 2, … clusters."""

    def within(labels: Ints) -> float:
        groups = (r2[labels == label] for label in np.unique(labels))
        return float(sum(((group - group.mean(axis=0)) ** 2).sum() for group in groups))

    counts = range(1, min(len(r2), MOST_CLUSTERS) + 1)
    return {
        method: [within(clusters(r2, count, method, seed=seed)) for count in counts]
        for method in get_args(Clustering)
    }


def elbow(curve: Sequence[float]) -> int:
    """The number of clusters at which the curve lies farthest below its chord."""
    return int(np.argmax(np.linspace(curve[0], curve[-1], len(curve)) - curve)) + 1


def one_per_cluster(members: Sequence[int], labels: Ints, *, seed: int) -> Ints:
    """All such sets, or 10,000 different ones at random where there are more."""
    groups = [np.asarray(members)[labels == label] for label in np.unique(labels)]
    if prod(map(len, groups)) <= SAMPLED_SETS:
        return np.array(list(product(*groups)))
    rng = np.random.default_rng(seed)
    sets: dict[tuple[int, ...], None] = {}
    while len(sets) < SAMPLED_SETS:
        drawn = np.column_stack([rng.choice(group, SAMPLED_SETS) for group in groups])
        sets |= dict.fromkeys(map(tuple, drawn.tolist()))
    return np.array(list(sets)[:SAMPLED_SETS])
