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
MAX_ELBOW_CLUSTERS = 12  # where the elbow's curve ends
KMEANS_STARTS = 10


def clusters(r2: Floats, count: int, method: Clustering, *, seed: int) -> Ints:
    """Cluster turbines by their rows of the pairwise R² matrix.

    Returns a label for each row, with every label from 0 to count − 1 in use.
    """
    if count in (1, len(r2)):
        return np.arange(len(r2)) % count
    model = {
        "kmeans": KMeans(count, n_init=KMEANS_STARTS, random_state=seed),
        "kmedians": KMedians(count, random_state=seed),
        "hierarchical": AgglomerativeClustering(count),
    }[method]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # twins; split just below
        labels = np.asarray(model.fit_predict(r2))
    for unused_label in sorted(set(range(count)) - set(labels)):
        largest_cluster = np.bincount(labels).argmax()
        first_member = np.argmax(labels == largest_cluster)
        labels[first_member] = unused_label
    return labels


def elbow_curves(r2: Floats, *, seed: int) -> dict[str, list[float]]:
    """Each method's within-cluster sum of squares, for 1, 2, … clusters."""

    def sum_of_squares(labels: Ints) -> float:
        groups = (r2[labels == label] for label in np.unique(labels))
        return float(sum(((group - group.mean(axis=0)) ** 2).sum() for group in groups))

    counts = range(1, min(len(r2), MAX_ELBOW_CLUSTERS) + 1)
    return {
        method: [sum_of_squares(clusters(r2, count, method, seed=seed)) for count in counts]
        for method in get_args(Clustering)
    }


def elbow(curve: Sequence[float]) -> int:
    """The number of clusters at which the curve lies farthest below its chord."""
    chord = np.linspace(curve[0], curve[-1], len(curve))
    return int(np.argmax(chord - curve)) + 1


def one_per_cluster(members: Sequence[int], labels: Ints, *, seed: int) -> Ints:
    """Sets with one of `members` from each cluster, of shape (sets, clusters).

    All such sets, or 10,000 different ones at random where there are more.
    """
    groups = [np.asarray(members)[labels == label] for label in np.unique(labels)]
    possible_sets = prod(len(group) for group in groups)
    if possible_sets <= SAMPLED_SETS:
        return np.array(list(product(*groups)))
    rng = np.random.default_rng(seed)
    distinct_sets: dict[tuple[int, ...], None] = {}  # unlike a set, it keeps the order of drawing
    while len(distinct_sets) < SAMPLED_SETS:
        drawn = np.column_stack([rng.choice(group, SAMPLED_SETS) for group in groups])
        for columns in drawn.tolist():
            distinct_sets[tuple(columns)] = None
    return np.array(list(distinct_sets)[:SAMPLED_SETS])
