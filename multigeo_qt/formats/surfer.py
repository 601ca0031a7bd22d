"""Surfer grids. Limits are the first and last nodes; values start in the south-west and rows go north."""

from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import MultigeoError
from ..core.grid import Grid

BLANK = 1.70141e38


def write_text_grid(grid: Grid, values: Floats, path: Path) -> None:
    """Surfer 6 text (DSAA), from values indexed [row, column] with NaN for a blank."""
    if min(grid.count) < 2:
        raise MultigeoError(
            "A Surfer grid needs at least two nodes along x and along y.", "Export to .csv instead.", "file"
        )
    known = values[np.isfinite(values)]
    limits = [*zip(grid.origin, grid.last, strict=True), (known.min(), known.max()) if len(known) else (0, 0)]
    # Surfer's own layout: ten values a line, and an empty line after each row.
    lines = [" ".join(["%.12g"] * min(10, grid.count[0] - start)) for start in range(0, grid.count[0], 10)]
    row_format = "\n".join(lines) + "\n\n"
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        file.write(f"DSAA\n{grid.count[0]} {grid.count[1]}\n")
        file.writelines(f"{low:.15g} {high:.15g}\n" for low, high in limits)
        for row in values:
            file.write(row_format % tuple(np.where(np.isfinite(row), row, BLANK).tolist()))
