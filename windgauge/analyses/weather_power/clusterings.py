"""The clusterings that scikit-learn lacks, and the choice of how many clusters (Chen, §3.2).

Throughout, `points` is (rows, features), standardised by the caller, and distance is Euclidean.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from windgauge.data.arrays import Floats, Ints

SAMPLE_ROWS = 3000  # enough to place a few clusters, and quick

FIRST_TIGHT_SHARE = 0.8  # of the points' root-mean-square distance from their mean
TIGHT_SHRINKAGE = 0.85  # at each attempt
MAX_CANOPY_ATTEMPTS = 40  # by then the tight distance is a 500th of the first
STRAY_DIVISOR = 20  # a canopy with up to a 20th of an even share of the points holds only strays

POINTS_PER_PARAMETER = 4  # distinct ones, that a cluster needs before a split is tried
VARIANCE_FLOOR = 1e-12  # keeps the logarithm finite where points coincide
CLUSTERS_PER_DECADE = 3.2  # of rows, in Chen's equation 4


class _ByNearestCentre(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """A clustering that places centres, and gives each point to the nearest."""

    def fit(self, X: Floats, y: object = None) -> Self:
        """Place `cluster_centers_` among the rows of X, and give those rows their `labels_`."""
        points = validate_data(self, X, dtype=float)
        self.cluster_centers_ = self._centres(points, check_random_state(self.random_state))
        self.labels_ = pairwise_distances_argmin(points, self.cluster_centers_)
        return self

    def predict(self, X: Floats) -> Ints:
        """The number of each row's nearest centre."""
        check_is_fitted(self)
        points = validate_data(self, X, dtype=float, reset=False)
        return np.asarray(pairwise_distances_argmin(points, self.cluster_centers_))

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        """Shape (clusters, features)."""
        raise NotImplementedError


class FarthestFirst(_ByNearestCentre):
    """Each centre is the point farthest from its nearest earlier one (Gonzalez 1985)."""

    def __init__(self, n_clusters: int = 3, random_state: int | None = None) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        centre_rows = [rng.randint(len(points))]
        to_nearest_centre = np.full(len(points), np.inf)
        while len(centre_rows) < self.n_clusters:
            to_newest_centre = np.linalg.norm(points - points[centre_rows[-1]], axis=1)
            to_nearest_centre = np.minimum(to_nearest_centre, to_newest_centre)
            centre_rows.append(int(to_nearest_centre.argmax()))
        return points[centre_rows]


class _Cover(NamedTuple):
    """One canopy."""

    size: int  # the points that it took, within the tight distance
    centre: Floats  # the mean of all points within the loose distance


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
        sample = points[rng.permutation(len(points))[:SAMPLE_ROWS]]
        tight_distance = float(np.linalg.norm(sample.std(axis=0))) * FIRST_TIGHT_SHARE
        stray_size = len(sample) / STRAY_DIVISOR / self.n_clusters
        for _ in range(MAX_CANOPY_ATTEMPTS):
            canopies = self._canopies(sample, tight_distance)
            if sum(canopy.size > stray_size for canopy in canopies) >= self.n_clusters:
                break
            tight_distance *= TIGHT_SHRINKAGE
        fullest_first = sorted(canopies, key=lambda canopy: -canopy.size)
        return np.array([canopy.centre for canopy in fullest_first[: self.n_clusters]])

    def _canopies(self, points: Floats, tight_distance: float) -> list[_Cover]:
        """Found a canopy at the first point that none has taken, until all are taken."""
        is_free = np.ones(len(points), bool)
        canopies = []
        while is_free.any():
            founder = points[is_free.argmax()]
            distance = np.linalg.norm(points - founder, axis=1)
            is_taken = is_free & (distance <= tight_distance)
            members = points[distance <= self.looseness * tight_distance]
            canopies.append(_Cover(int(is_taken.sum()), members.mean(axis=0)))
            is_free &= ~is_taken
        return canopies


class _Split(NamedTuple):
    """A cluster that is better as two."""

    cluster: int
    bic_gain: float
    centres: Floats  # (2, features)


class XMeans(_ByNearestCentre):
    """K-means that splits a cluster while that improves the BIC (Pelleg and Moore 2000).

    It starts with `fewest` clusters, and stops at `most`.
    """

    def __init__(self, fewest: int = 2, most: int = 20, random_state: int | None = None) -> None:
        self.fewest = fewest
        self.most = most
        self.random_state = random_state

    def _centres(self, points: Floats, rng: np.random.RandomState) -> Floats:
        kmeans = KMeans(min(self.fewest, len(points)), n_init=3, random_state=rng).fit(points)
        while kmeans.n_clusters < self.most:
            splits = _worthwhile_splits(points, kmeans, rng)
            if not splits:
                break
            best_first = sorted(splits, key=lambda split: -split.bic_gain)
            room = self.most - kmeans.n_clusters
            centres_by_cluster = [centre[np.newaxis] for centre in kmeans.cluster_centers_]
            for split in best_first[:room]:
                centres_by_cluster[split.cluster] = split.centres
            start = np.concatenate(centres_by_cluster)
            kmeans = KMeans(len(start), init=start, n_init=1).fit(points)
        return np.asarray(kmeans.cluster_centers_)


def _worthwhile_splits(points: Floats, kmeans: KMeans, rng: np.random.RandomState) -> list[_Split]:
    """Try halving each of the fitted clusters, and keep the splits that raise the BIC."""
    parameters_per_cluster = points.shape[1] + 1
    splits = []
    for cluster in range(kmeans.n_clusters):
        members = points[kmeans.labels_ == cluster]
        if len(np.unique(members, axis=0)) < POINTS_PER_PARAMETER * parameters_per_cluster:
            continue
        halves = KMeans(2, n_init=2, random_state=rng).fit(members)
        unsplit_labels = np.zeros(len(members), int)
        bic_gain = _bic(members, halves.labels_) - _bic(members, unsplit_labels)
        if bic_gain > 0:
            splits.append(_Split(cluster, bic_gain, halves.cluster_centers_))
    return splits


def _bic(points: Floats, labels: Ints) -> float:
    """The Bayesian information criterion of round Gaussians with one variance. Higher is better.

    BIC = log likelihood − parameters / 2 × ln(rows)
    """
    rows, features = points.shape
    sizes = np.bincount(labels)
    sum_of_squares = sum(
        points[labels == cluster].var(axis=0).sum() * size for cluster, size in enumerate(sizes)
    )
    degrees_of_freedom = features * (rows - len(sizes))
    variance = max(sum_of_squares / degrees_of_freedom, VARIANCE_FLOOR)
    log_likelihood = (
        sizes @ np.log(sizes / rows)
        - rows * features / 2 * np.log(2 * np.pi * variance)
        - sum_of_squares / (2 * variance)
    )
    parameters = len(sizes) * (features + 1)
    return float(log_likelihood - parameters / 2 * np.log(rows))


@dataclass(frozen=True)
class ClusterCount:
    """Two estimates of the number of clusters, and the choice between them."""

    formula: int
    elbow: int
    chosen: int
    squared_errors: dict[int, float]  # of k-means, by the number of clusters


def cluster_count(points: Floats, seed: int | None) -> ClusterCount:
    """Choose how many clusters the points fall into.

    Chen's equation 4 gives k = 1 + 3.2 log₁₀(rows). The elbow of k-means's squared error is
    sought up to twice that, and X-means chooses a number between the two.
    """
    formula = round(1 + CLUSTERS_PER_DECADE * np.log10(len(points)))
    stride = 1 + len(points) // SAMPLE_ROWS
    sample = points[::stride]
    distinct_points = len(np.unique(sample, axis=0))
    counts = np.arange(1, min(2 * formula, distinct_points) + 1)
    squared_errors = np.array(
        [KMeans(count, n_init=1, random_state=seed).fit(sample).inertia_ for count in counts]
    )
    # The elbow is where the curve lies furthest below the line between its ends.
    chord = np.linspace(squared_errors[0], squared_errors[-1], len(counts))
    elbow = int(counts[(chord - squared_errors).argmax()])
    xmeans = XMeans(min(elbow, formula), max(elbow, formula), seed).fit(sample)
    return ClusterCount(
        formula=formula,
        elbow=elbow,
        chosen=len(xmeans.cluster_centers_),
        squared_errors=dict(zip(counts.tolist(), squared_errors.tolist(), strict=True)),
    )
