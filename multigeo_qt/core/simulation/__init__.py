"""Conditional co-simulation: sums of random waves, conditioned by simple cokriging."""

from .simulator import Simulator, check_model

__all__ = ["Simulator", "check_model"]
