"""Releases after later authors. docs/successors.md argues their privacy."""
