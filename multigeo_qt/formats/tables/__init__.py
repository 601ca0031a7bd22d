"""Tables of samples: Geo-EAS, delimited text and spreadsheets, in and out."""

from .codes import propose_codes
from .coordinates import guess_coordinates
from .names import find_column
from .reader import read_table
from .reading import Layout, Reading
from .samples import Samples, prepare_samples
from .writer import write_csv, write_table

__all__ = [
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
