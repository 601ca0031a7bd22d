"""Joining two tables by their sites, and turning a long table into one variable for each date."""

from .joining import join
from .widening import widen

__all__ = ["join", "widen"]
