"""Tables of samples: Geo-EAS, delimited text and spreadsheets, in and out."""

from multigeo_qt.formats.tables.codes import propose_codes
from multigeo_qt.formats.tables.coordinates import guess_coordinates
from multigeo_qt.formats.tables.names import find_column
from multigeo_qt.formats.tables.reader import read_table
from multigeo_qt.formats.tables.reading import Layout, Reading
from multigeo_qt.formats.tables.samples import BELOW_LIMIT, Samples, prepare_samples
from multigeo_qt.formats.tables.writer import write_csv, write_table

__all__ = [
    "BELOW_LIMIT",
    "Layout",
    "Reading",
    "Samples",
    "find_column",
    "guess_coordinates",
    "prepare_samples",
    "propose_codes",
    "read_table",
    "write_csv",
    "write_table",
]
