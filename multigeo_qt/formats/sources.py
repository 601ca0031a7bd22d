"""A file of samples, be it a table or a GIS layer of points."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import gis
from .tables import Layout, Reading, read_table


@dataclass(frozen=True, eq=False)
class Source:
    """A file of samples as it stands."""

    reading: Reading
    crs: str = ""


def read_source(path: Path, layout: Layout) -> Source:
    if not gis.is_gis_file(path):
        return Source(read_table(path, layout))
    table, crs, notices = gis.read_points(path)
    return Source(Reading(table, "GIS points", np.arange(1, table.row_count + 1), notices=tuple(notices)), crs)
