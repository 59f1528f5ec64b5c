"""Mechanisms that answer one query at a time: Algorithm 1, and composed noise as its baseline."""

from workbench.mechanisms.online.algorithm import Halted, OnlineMechanism
from workbench.mechanisms.online.composed import ComposedNoise
from workbench.mechanisms.online.start import online

__all__ = ["ComposedNoise", "Halted", "OnlineMechanism", "online"]
