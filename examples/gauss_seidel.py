"""A parallel symmetric Gauss–Seidel preconditioner for SciPy's conjugate gradients.

Blocks of one colour share no edge, so threads relax them at once without locks.
"""

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

import netdecomp as nd


@numba.njit(parallel=True)
def sweep(indptr, indices, data, inverse, block_ptr, color_ptr, x, b, forward):
    """Relax every row once: colour after colour, and each colour's blocks in parallel."""
    colors = len(color_ptr) - 1
    for step in range(colors):
        color = step if forward else colors - 1 - step
        for block in numba.prange(color_ptr[color], color_ptr[color + 1]):
            start, stop = block_ptr[block], block_ptr[block + 1]
            for i in range(stop - start):
                row = start + i if forward else stop - 1 - i
                residual = b[row]
                for entry in range(indptr[row], indptr[row + 1]):
                    residual -= data[entry] * x[indices[entry]]
                x[row] += residual * inverse[row]


def reordered(A, max_size=512):
    """The order of the rows, and the arrays that `sweep` takes for the matrix in that order."""
    order, block_ptr, color_ptr = nd.blocks(A, max_size).ordering()
    B = A[order][:, order].sorted_indices()  # each block's rows now lie together in memory
    unsigned = B.indptr.astype(np.uint64), B.indices.astype(np.uint32)  # faster to index with
    return order, (*unsigned, B.data, 1 / B.diagonal(), block_ptr, color_ptr)


def preconditioner(A):
    order, arrays = reordered(A)

    def apply(residual):
        x, b, result = np.zeros(len(order)), residual[order], np.empty(len(order))
        sweep(*arrays, x, b, True)
        sweep(*arrays, x, b, False)
        result[order] = x
        return result

    return LinearOperator(A.shape, apply, dtype=float)


def iterations(A, b, M=None):
    steps = []
    x, _ = cg(A, b, rtol=1e-8, M=M, callback=steps.append)
    assert np.linalg.norm(A @ x - b) <= 1e-7 * np.linalg.norm(b)
    return len(steps)


if __name__ == "__main__":
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(200, 200))
    A = sparse.csr_array(sparse.kronsum(line, line))  # Poisson's equation on a square
    b = np.random.default_rng(0).random(A.shape[0])
    print("iterations with no preconditioner:", iterations(A, b))
    print("iterations with Gauss–Seidel by blocks:", iterations(A, b, preconditioner(A)))
