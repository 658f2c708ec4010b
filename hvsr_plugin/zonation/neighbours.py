"""How sites lie among each other."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, cKDTree

SAME_PLACE_METRES = 0.1


def places(xy: np.ndarray) -> np.ndarray:
    """A number for each site, from 0, which sites in the same place share."""
    pairs = cKDTree(xy).query_pairs(SAME_PLACE_METRES, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(xy), len(xy)))
    return connected_components(links, directed=False)[1]


def mean_by(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of the rows of each group."""
    sums = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return (sums.T / np.bincount(groups)).T


def triangles(xy: np.ndarray) -> Delaunay | None:
    """None if the sites are on one line. Give coordinates near the origin, or precision is lost."""
    if len(xy) < 3:
        return None
    along, across = np.linalg.svd(xy - xy.mean(axis=0), compute_uv=False)
    try:
        return Delaunay(xy) if across > 1e-4 * along else None
    except RuntimeError:  # Qhull's own.
        return None


def edges(xy: np.ndarray) -> np.ndarray:
    """The pairs of natural neighbours, as indices."""
    centred = xy - xy.mean(axis=0)
    mesh = triangles(centred)
    if mesh is None:
        order = np.argsort(centred[:, np.ptp(centred, axis=0).argmax()])
        return np.column_stack([order[:-1], order[1:]])
    return np.unique(np.sort(mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1), axis=0)


def spacing(xy: np.ndarray) -> float:
    """The median distance between natural neighbours."""
    distinct = mean_by(places(xy), xy)
    pairs = edges(distinct)
    return float(np.median(np.hypot(*(distinct[pairs[:, 0]] - distinct[pairs[:, 1]]).T)))


def compact_groups(xy: np.ndarray, most: int) -> list[np.ndarray]:
    """The sites' indices, halved across their longer side until no group has more than `most`."""
    if len(xy) <= most:
        return [np.arange(len(xy))]
    halves = np.array_split(np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable"), 2)
    return [half[group] for half in halves for group in compact_groups(xy[half], most)]


def nearest(tree: cKDTree, targets: np.ndarray, count: int, *, skip_own: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Distances and indices, a row a target. With `skip_own`, the targets are the tree's own sites."""
    first = 2 if skip_own else 1
    return tree.query(targets, list(range(first, min(first + count, tree.n + 1))))


def tapered_weights(distances: np.ndarray, power: float, count: int) -> np.ndarray:
    """Inverse-distance weights that sum to 1, for the `count` + 1 nearest sites or all, if there are fewer.

    They fall to zero at the last of those (Franke and Nielson 1980), so a surface has no step where one site
    takes over from another.
    """
    inverse = 1 / np.maximum(distances, 1e-9)
    if distances.shape[1] > count:
        inverse = inverse - inverse[:, -1:] * (1 - 1e-9)
    weights = (inverse / inverse[:, :1]) ** power
    return weights / weights.sum(axis=1, keepdims=True)
