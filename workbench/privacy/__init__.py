"""Budgets, noise sources and privacy accounting."""
