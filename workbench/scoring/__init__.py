"""Scoring a release against the true graph. No result here is private."""

from workbench.scoring.error import cut_error, matrix_error
from workbench.scoring.laplacian import relative_cut
from workbench.scoring.metrics import METRICS, score

__all__ = ["METRICS", "cut_error", "matrix_error", "relative_cut", "score"]
