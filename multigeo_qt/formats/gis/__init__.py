"""Coordinate systems and GIS layers. The GIS libraries are imported only when used."""

from .crs import crs_label, crs_unit, is_geographic, normalized_crs, project
from .extra import available
from .points import is_gis_file, read_points, write_points

__all__ = [
    "available",
    "crs_label",
    "crs_unit",
    "is_geographic",
    "is_gis_file",
    "normalized_crs",
    "project",
    "read_points",
    "write_points",
]
