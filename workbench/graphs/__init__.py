"""Graphs in and out: files, conversion, random families and named data sets."""
