"""The clusterings that scikit-learn lacks, and the choice of how many clusters (Chen)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints

SAMPLE_ROWS = 3000


class _ByNearestCentre(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    def fit(self, X: Floats, y: object = None) -> Self:
        points = validate_data(self, X, dtype=float)
        self.cluster_centers_ = self._centres(points, check_random_state(self.random_state))
        self.labels_ = pairwise_distances_argmin(points, self.cluster_centers_)
        return self

    def predict(self, X: Floats) -> Ints:
        check_is_fitted(self)
        points = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(pairwise_distances_argmin(points, self.cluster_centers_))

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        raise NotImplementedError


class FarthestFirst(_ByNearestCentre):
    """Each centre is the point farthest from its nearest earlier one (Gonzalez 1985)."""

    def __init__(self, n_clusters: int = 3, random_state: int | None = None) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        chosen, nearest = [rng.randint(len(points))], np.full(len(points), np.inf)
        while len(chosen) < self.n_clusters:
            nearest = np.minimum(nearest, np.linalg.norm(points - points[chosen[-1]], axis=1))
            chosen.append(int(nearest.argmax()))
        return points[chosen]


class Canopy(_ByNearestCentre):
    """Canopies (McCallum et al. 2000), of which the fullest become the clusters.

    A point within the tight distance of a centre founds no canopy of its own, and one within the
    loose distance, `looseness` times that, belongs to it. The tight one shrinks until there are
    enough canopies.
    """

    def __init__(
        self, n_clusters: int = 3, looseness: float = 1.25, random_state: int | None = None
    ) -> None:
        self.n_clusters = n_clusters
        self.looseness = looseness
        self.random_state = random_state

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        points = points[rng.permutation(len(points))[:SAMPLE_ROWS]]
        tight = float(np.linalg.norm(points.std(axis=0))) * 0.8
        for _ in range(40):
            free, canopies = np.ones(len(points), bool), []
            while free.any():
                distance = np.linalg.norm(points - points[free.argmax()], axis=1)
                own = free & (distance <= tight)
                canopies.append(
                    (own.sum(), points[distance <= self.looseness * tight].mean(axis=0))
                )
                free &= ~own
            # Canopies around a few strays do not count.
            if (
                sum(size > len(points) / 20 / self.n_clusters for size, _ in canopies)
                >= self.n_clusters
            ):
                break
            tight *= 0.85
        fullest = sorted(canopies, key=lambda canopy: -canopy[0])[: self.n_clusters]
        return np.array([centre for _, centre in fullest])


class XMeans(_ByNearestCentre):
    """K-means that splits a cluster while that improves the BIC (Pelleg and Moore 2000)."""

    def __init__(self, fewest: int = 2, most: int = 20, random_state: int | None = None) -> None:
        self.fewest = fewest
        self.most = most
        self.random_state = random_state

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        model = KMeans(min(self.fewest, len(points)), n_init=3, random_state=rng).fit(points)
        while (room := self.most - model.n_clusters) > 0:
            centres, splits = list(model.cluster_centers_[:, None]), []
            for cluster in range(model.n_clusters):
                own = points[model.labels_ == cluster]
                if len(np.unique(own, axis=0)) >= 4 * (points.shape[1] + 1):
                    halves = KMeans(2, n_init=2, random_state=rng).fit(own)
                    gain = _bic(own, halves.labels_) - _bic(own, np.zeros(len(own), int))
                    splits += [(gain, cluster, halves.cluster_centers_)] * bool(gain > 0)
            if not splits:
                break
            for _, cluster, both in sorted(splits, key=lambda split: -split[0])[:room]:
                centres[cluster] = both
            start = np.concatenate(centres)
            model = KMeans(len(start), init=start, n_init=1).fit(points)
        return np.asarray(model.cluster_centers_)


def _bic(points: Floats, labels: Ints) -> float:
    """Of round Gaussians with one variance. Higher is better."""
    (rows, columns), sizes = points.shape, np.bincount(labels)
    squares = sum(points[labels == k].var(axis=0).sum() * size for k, size in enumerate(sizes))
    variance = max(squares / (columns * (rows - len(sizes))), 1e-12)
    likelihood = sizes @ np.log(sizes / rows) - rows * columns / 2 * np.log(2 * np.pi * variance)
    return float(
        likelihood - squares / (2 * variance) - len(sizes) * (columns + 1) / 2 * np.log(rows)
    )


@dataclass(frozen=True)
class ClusterCount:
    formula: int
    elbow: int
    chosen: int
    squared_errors: dict[int, float]  # of k-means, by the number of clusters


def cluster_count(points: Floats, seed: int | None) -> ClusterCount:
    """The formula sets how far to look for an elbow, and X-means chooses between the two."""
    formula = round(1 + 3.2 * np.log10(len(points)))
    sample = points[:: 1 + len(points) // SAMPLE_ROWS]
    counts = np.arange(1, min(2 * formula, len(np.unique(sample, axis=0))) + 1)
    errors = np.array([KMeans(k, n_init=1, random_state=seed).fit(sample).inertia_ for k in counts])
    # The elbow is where the curve lies furthest below the line between its ends.
    elbow = int(counts[(np.linspace(errors[0], errors[-1], len(counts)) - errors).argmax()])
    found = XMeans(min(elbow, formula), max(elbow, formula), seed).fit(sample)
    return ClusterCount(
        formula,
        elbow,
        len(found.cluster_centers_),
        dict(zip(counts.tolist(), errors.tolist(), strict=True)),
    )
