"""Kriging and cokriging. The variable to estimate comes first in the model; kriging is the case of one variable."""

from .run import MAX_ALL_DATA, MAX_MOVING, cross_validate, estimate
from .system import Blank, Estimates, Neighbourhood

__all__ = ["MAX_ALL_DATA", "MAX_MOVING", "Blank", "Estimates", "Neighbourhood", "cross_validate", "estimate"]
