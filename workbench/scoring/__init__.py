"""Scoring a release against the true graph. No result here is private."""

from workbench.scoring.error import cut_error, matrix_error

__all__ = ["cut_error", "matrix_error"]
