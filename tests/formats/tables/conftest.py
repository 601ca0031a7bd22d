import pytest

from multigeo_qt.formats.tables import Layout, read_table


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file that has no extension."""

    def read(content, **layout):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, Layout(**layout))

    return read


@pytest.fixture
def contents():
    """A table as plain lists, with None for a missing number, so that == compares it."""
    return lambda table: {c.name: [value if value == value else None for value in c.values] for c in table.columns}
