"""What is measured on the observed network and on each simulated one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from snowlib._goodness.spectrum import Floats, laplacian_spectrum

Edges = NDArray[np.int64]


@dataclass(frozen=True)
class Statistics:
    """`degrees[k]` vertices have k ties, and the ends of `partners[k]` edges share k partners."""

    edges: int
    isolates: int
    clustering: float
    degrees: NDArray[np.int64]
    partners: NDArray[np.int64]
    spectrum: Floats


def adjacency_matrix(size: int, edges: Edges) -> csr_array:
    ends = np.concatenate([edges, edges[:, ::-1]]).T
    return csr_array((np.ones(ends.shape[1], np.int32), tuple(ends)), shape=(size, size))


def shared_partners(adjacency: csr_array, pairs: Edges) -> NDArray[np.int64]:
    blocks = np.array_split(pairs, 1 + len(pairs) // 20_000)
    return np.concatenate(
        [(adjacency[i] * adjacency[j]).sum(axis=1) for i, j in map(np.transpose, blocks)]
    )


def measure(size: int, edges: Edges, rng: np.random.Generator, fine: bool = False) -> Statistics:
    adjacency = adjacency_matrix(size, edges)
    degrees = np.bincount(edges.ravel(), minlength=size)
    partners = shared_partners(adjacency, edges)
    two_paths = (degrees * (degrees - 1) // 2).sum()
    return Statistics(
        edges=len(edges),
        isolates=int((degrees == 0).sum()),
        clustering=float(partners.sum() / max(two_paths, 1)),
        degrees=np.bincount(degrees),
        # With no edges, all mass sits at zero shared partners.
        partners=np.bincount(partners if len(edges) else [0]),
        spectrum=laplacian_spectrum(adjacency, rng, fine),
    )


def spectral_distance(first: Floats, second: Floats) -> float:
    """The Euclidean distance between two spectra, each divided by its sum."""
    return float(np.linalg.norm(first / (first.sum() or 1) - second / (second.sum() or 1)))
