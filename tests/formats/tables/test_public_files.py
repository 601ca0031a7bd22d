"""Files from other programs, against their known readings. They are kept beside the repository, not in it."""

import json
from pathlib import Path

import numpy as np
import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.tables import guess_coordinates, prepare_samples, read_table

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "formats" / "files"
MANIFEST = FOLDER / "manifest.json"
ENTRIES = json.loads(MANIFEST.read_text(encoding="utf-8"))["files"] if MANIFEST.exists() else []
pytestmark = pytest.mark.skipif(not ENTRIES, reason="the public sample files are absent")

# Positions of the coordinates, where they are not the first two columns.
AXES = {
    "jura_transect.dat": [0],
    "walker_lake.dat": [1, 2],
    "sic97_obs.dat": [1, 2],
    "rgslib_samples_na.dat": [1, 2],
    "geostatspy_sample_mv_biased.csv": [1, 2],
    "pygeostat_3d_estimate.out": [0, 1, 2],
}


def entries(*folders):
    return [pytest.param(entry, id=entry["file"]) for entry in ENTRIES if entry["file"].startswith(folders)]


@pytest.mark.parametrize("entry", entries("geoeas/", "csv/"))
def test_table_reads_as_the_manifest_says(entry):
    path, expected = FOLDER / entry["file"], entry["expected"]
    reading = read_table(path)
    names = reading.table.names
    assert names == [name or "Column 1" for name in expected["columns"]]
    assert reading.table.row_count == expected["rows"]
    assert reading.table.title == expected.get("title", "")
    assert list(reading.grid_header) == expected.get("count_line_extra", [])
    assert reading.layout.separator == expected.get("separator")
    assert reading.layout.decimal == expected.get("decimal", ".")
    if "grid" in expected:
        columns = [np.where(column.values == -9966699, np.nan, column.values) for column in reading.table.columns]
    else:
        assert guess_coordinates(reading.table) == tuple(names[index] for index in AXES.get(path.name, [0, 1]))
        columns = [column.values for column in prepare_samples(reading).table.columns]
    assert [np.isnan(values).sum() for values in columns] == expected["missing_per_column"]
    assert np.nanmean(columns[expected["mean_column_index"]]) == pytest.approx(expected["mean"], abs=1e-9)


@pytest.mark.parametrize("entry", entries("surfer/", "esri/"))
def test_grid_is_refused_as_a_grid(entry):
    with pytest.raises(MultigeoError, match="grid, not a table"):
        read_table(FOLDER / entry["file"])
