"""Graphs in files: readers, writers, the named real graphs and their download."""
