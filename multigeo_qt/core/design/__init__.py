"""Monitoring networks: where new samples would tell most, and which stations tell least."""

from .errors import ErrorCovariances
from .forecast import variances_after
from .goals import Goal, LargestVariance, Misjudgement
from .proposal import Costs, propose
from .stations import rank_stations

__all__ = [
    "Costs",
    "ErrorCovariances",
    "Goal",
    "LargestVariance",
    "Misjudgement",
    "propose",
    "rank_stations",
    "variances_after",
]
