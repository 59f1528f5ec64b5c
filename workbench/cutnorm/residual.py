"""A sparse graph minus a block matrix, without the dense array."""

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from workbench.arrays import Floats, Integers


def compact(matrix: sparse.csr_array, dtype: DTypeLike) -> sparse.csr_array:
    """The matrix in another precision, with 32-bit indices if they suffice."""
    index = np.int32 if max(matrix.nnz, *matrix.shape) < 2**31 else np.int64
    parts = matrix.data.astype(dtype), matrix.indices.astype(index), matrix.indptr.astype(index)
    return sparse.csr_array(parts, shape=matrix.shape)


class Residual(LinearOperator):
    """`edges` minus `values[labels[i], labels[j]]` off the diagonal. Both are symmetric."""

    def __init__(self, edges: sparse.csr_array, labels: Integers, values: Floats) -> None:
        super().__init__(values.dtype, edges.shape)
        self.edges, self.labels, self.values = edges, labels, values
        size = len(labels)
        self._members = sparse.csr_array(
            (np.ones(size, dtype=self.dtype), (labels, np.arange(size))), shape=(len(values), size)
        )
        self._with_diagonal = edges + sparse.diags_array(values.diagonal()[labels])

    def _matmat(self, vectors: Floats) -> Floats:
        product = self._with_diagonal @ vectors
        product -= (self.values @ (self._members @ vectors)).take(self.labels, axis=0)
        return product

    def _adjoint(self) -> "Residual":
        return self

    _transpose = _adjoint

    def scaled(self, factor: float) -> "Residual":
        """The matrix times `factor`."""
        return Residual(self.edges * factor, self.labels, self.values * factor)

    def astype(self, dtype: DTypeLike) -> "Residual":
        """The matrix in another precision."""
        return Residual(compact(self.edges, dtype), self.labels, self.values.astype(dtype))

    def toarray(self) -> Floats:
        """The dense matrix."""
        dense = (-self.values)[self.labels].take(self.labels, axis=1)
        np.fill_diagonal(dense, 0)
        edges = self.edges.tocoo()
        dense[edges.row, edges.col] += edges.data
        return dense

    def signed_masses(self) -> tuple[float, float]:
        """The sum of the positive entries, and that of the negative entries' sizes."""
        edges = self.edges.tocoo()
        blocks = self.labels[edges.row], self.labels[edges.col]
        sizes = np.bincount(self.labels, minlength=len(self.values)).astype(float)
        non_edges = np.outer(sizes, sizes) - np.diag(sizes)
        np.subtract.at(non_edges, blocks, 1)
        parts = edges.data - self.values[blocks], -non_edges * self.values
        return (
            sum(float(np.maximum(part, 0).sum()) for part in parts),
            -sum(float(np.minimum(part, 0).sum()) for part in parts),
        )
