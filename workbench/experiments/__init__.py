"""Measurements. This code holds true graphs beside releases, so nothing it returns is private."""
