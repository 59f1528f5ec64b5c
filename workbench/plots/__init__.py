"""Figures for papers. Each function takes a DataFrame and optional axes, and returns the figure."""
