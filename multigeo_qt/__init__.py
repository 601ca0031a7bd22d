"""Multivariate geostatistics. The public API is what this module exports; everything else is internal."""

from . import steps
from .api import Job, Report
from .core.errors import MultigeoError

__all__ = ["Job", "MultigeoError", "Report", "steps"]
