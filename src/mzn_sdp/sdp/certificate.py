"""A bound on theta that holds for any multipliers, however inexact the solver that gave them."""

import numpy as np

from ..graph.arrays import Floats, Ints


def on_edges(n: int, edges: Ints, values: Floats) -> Floats:
    """The symmetric matrix that has `values` on the edges and zero elsewhere."""
    matrix = np.zeros((n, n))
    matrix[edges[:, 0], edges[:, 1]] = matrix[edges[:, 1], edges[:, 0]] = values
    return matrix


def certified_bound(weight: Floats, edges: Ints, multipliers: Floats) -> float:
    """An upper bound on theta, and so on every stable set: lambda_max(W - B) and a margin.

    W is s s' for s = sqrt(weight), and B has the multipliers on the edges. A feasible X is zero on
    the edges and has trace one, so <W, X> = <W - B, X> <= lambda_max(W - B).
    """
    n = len(weight)
    if n == 0:
        return 0.0
    s = np.sqrt(weight)
    matrix = np.outer(s, s) - on_edges(n, edges, multipliers)
    scale = float(np.abs(matrix).max())
    if not np.isfinite(scale):
        return np.inf
    if scale == 0:
        return 0.0
    # LAPACK's eigenvalues are exact for a matrix within a small multiple of n * eps * norm of this
    # one. Forming the entries adds a few eps of the norms of both W and the difference.
    norm = scale * float(np.linalg.norm(matrix / scale)) + float(weight.sum())
    return float(np.linalg.eigvalsh(matrix)[-1]) + 1e-15 * (n + 10) * norm
