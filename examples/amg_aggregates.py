"""Blocks as the aggregates of PyAMG's smoothed aggregation (``pip install pyamg``).

With ``weights=True`` the matrix's entries are the costs of cutting, so the aggregates follow the
strong couplings of an anisotropic problem.
"""

import numpy as np
import pyamg
from scipy import sparse

import netdecomp as nd


def aggregates(A, max_size):
    """PyAMG's aggregation operator: a 1 in row v and the column of v's block."""
    blocks = nd.blocks(nd.as_graph(A, weights=True), max_size)
    n = A.shape[0]
    return sparse.csr_array((np.ones(n), blocks.cluster, np.arange(n + 1, dtype=np.int32)))


def iterations(solver, b):
    residuals = []
    solver.solve(b, tol=1e-8, accel="cg", maxiter=500, residuals=residuals)
    assert residuals[-1] <= 1e-7 * residuals[0]
    return len(residuals) - 1


if __name__ == "__main__":
    stencil = pyamg.gallery.diffusion_stencil_2d(epsilon=0.01, type="FD")
    A = pyamg.gallery.stencil_grid(stencil, (150, 150), format="csr")
    A.eliminate_zeros()
    b = np.random.default_rng(0).random(A.shape[0])

    # Blocks make the first level, and PyAMG's own aggregation the coarser ones.
    first = ("predefined", {"AggOp": aggregates(A, max_size=9)})
    for name, aggregate in (("PyAMG's aggregates", "standard"), ("blocks", [first, "standard"])):
        solver = pyamg.smoothed_aggregation_solver(A, aggregate=aggregate)
        cost = f"operator complexity {solver.operator_complexity():.2f}"
        print(f"{name}: {iterations(solver, b)} iterations, {cost}")
