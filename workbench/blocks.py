"""A graph whose weights depend only on the blocks of their ends, stored without a dense array."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from workbench import limits
from workbench.arrays import Floats, Integers


class BlockMatrix(LinearOperator):
    """The symmetric matrix with `values[labels[i], labels[j]]` off the diagonal and 0 on it."""

    def __init__(self, labels: Integers, values: Floats) -> None:
        size = len(labels)
        super().__init__(np.float64, (size, size))
        self.labels = labels
        self.values = values
        self._members = sparse.csr_array(
            (np.ones(size), (labels, np.arange(size))), shape=(len(values), size)
        )

    @classmethod
    def constant(cls, size: int, weight: float) -> "BlockMatrix":
        """The complete graph with one weight."""
        return cls(np.zeros(size, dtype=int), np.full((1, 1), float(weight)))

    def _matmat(self, vectors: Floats) -> Floats:
        diagonal = self.values.diagonal()[self.labels, None]
        return (self.values @ (self._members @ vectors))[self.labels] - diagonal * vectors

    def _adjoint(self) -> "BlockMatrix":
        return self

    _transpose = _adjoint

    def toarray(self) -> Floats:
        """The dense matrix, if it is within the limit."""
        limits.require_dense(len(self.labels), "this matrix", "use cut() or sample()")
        matrix = self.values[np.ix_(self.labels, self.labels)]
        np.fill_diagonal(matrix, 0)
        return matrix
