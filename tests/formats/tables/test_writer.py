import zipfile

import numpy as np
import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.table import Column, Table
from multigeo_qt.formats.tables import prepare_samples, read_table, write_table

TEXTS = ["=1+1", "+a", "-b", "@c", "'=d", "'e", 'a "b", c;\nd', "", "Свинец"]
LABELLED = Table((Column("x", np.arange(9.0)), Column("=name", np.array(TEXTS, dtype=object))))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


@pytest.mark.parametrize("format", ["csv", "geoeas", "xlsx"])
def test_numbers_read_back_exactly(path, contents, format):
    random = np.random.default_rng(1)
    values = random.normal(size=(3, 700)) * 10.0 ** random.integers(-30, 19, size=(3, 700))
    values[2, ::3] = np.nan
    table = Table(tuple(Column(name, row) for name, row in zip(["x", "y", "Cd, total"], values, strict=True)))
    write_table(table, path, format)
    assert contents(prepare_samples(read_table(path)).table) == contents(table)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_text_reads_back_as_it_was(path, contents, format):
    write_table(LABELLED, path, format)
    assert contents(read_table(path).table) == contents(LABELLED)


def test_text_is_never_a_formula(path):
    assert "apostrophe" in write_table(LABELLED, path, "csv")[0]
    assert path.read_text(encoding="utf-8").startswith("x,'=name\n0,'=1+1\n1,'+a\n2,'-b\n3,'@c\n")
    write_table(LABELLED, path, "xlsx")
    with zipfile.ZipFile(path) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_csv_is_plain(path):
    table = Table((Column("x", np.array([100.0, -0.1]), "m"), Column("v", np.array([np.nan, 10.05]))))
    assert write_table(table, path, "csv") == []
    assert path.read_bytes() == b"x,v\n100,\n-0.1,10.05\n"


def test_geoeas_says_how_it_holds_text_and_gaps(path):
    soil = Column("soil", np.array(["loam", "", "clay"], dtype=object))
    notices = write_table(Table((Column("x", np.arange(3.0), "m"), soil), "Survey"), path, "geoeas")
    assert path.read_bytes() == b"Survey\n2\nx (m)\nsoil\n0 2\n1 -999\n2 1\n"
    assert "1 = clay, 2 = loam" in notices[0]
    assert "-999" in notices[1]


def test_refusals(path):
    with pytest.raises(MultigeoError, match="1,048,575 rows"):
        write_table(Table((Column("x", np.zeros(1_048_576)),)), path, "xlsx")
    assert not path.exists()
    with pytest.raises(FileNotFoundError):
        write_table(LABELLED, path / "absent" / "table", "xlsx")
