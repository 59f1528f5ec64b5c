"""Synthetic graphs from randomized response: the paper's two linear programs and their solvers."""
