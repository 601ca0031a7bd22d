import datetime
import io
import zipfile

import pytest
import xlsxwriter

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.tables import sheet_xml, sheets

ROWS = [["x", "y", "Cd"], [1, 2, 1.234], [3, 4, None]]
VALUES = {"x": [1, 3], "y": [2, 4], "Cd": [1.234, None]}


def xlsx(corner=(0, 0), far_cell=None, **named_rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in named_rows.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
            if far_cell:
                sheet.write(far_cell, 1)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows, row_attributes="", cell_attributes=""):
    def cell(value):
        if str(value).startswith("#"):  # an error is stored as empty text, or as 0
            stored = '"float" office:value="0"' if value == "#NUM!" else '"string" office:string-value=""'
            kind = f'office:value-type={stored} calcext:value-type="error"'
            return f'<table:table-cell table:formula="of:=1/0" {kind}><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        content = "" if value is None else f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {cell_attributes} {content}/>"

    body = "".join(f"<table:table-row {row_attributes}>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<office:spreadsheet><table:table table:name="Soil">{body}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:body>{table}</office:body></office:document-content>",
        }
    )


def test_first_sheet_with_numbers_is_read_and_the_others_named(read, contents):
    book = xlsx(Notes=[["Simulated data"]], Soil=ROWS, Water=[["v"], [9]])
    reading = read(book)
    assert contents(reading.table) == VALUES
    assert reading.sheets == ("Notes", "Soil", "Water")
    assert "'Water'" in reading.notices[0]
    assert contents(read(book, sheet="water").table) == {"v": [9]}
    with pytest.raises(MultigeoError, match="Did you mean 'Soil'") as refusal:
        read(book, sheet="Soils")
    assert refusal.value.key == "sheet"


def test_rows_are_numbered_as_in_the_sheet(read, contents):
    book = xlsx(corner=(3, 2), Soil=[["Survey"], *ROWS])
    assert contents(read(book).table) == contents(read(book, header_row=5).table) == VALUES
    assert read(book).lines.tolist() == [6, 7]


def test_numbers_typed_as_text_do_not_change_the_sheets_own(read, contents):
    rows = [["a", "b", "day"], [1.234, "1.234,5", datetime.date(2020, 3, 4)], ["2,5", "2.000", None]]
    assert contents(read(xlsx(Soil=rows)).table) == {"a": [1.234, 2.5], "b": [1234.5, 2000], "day": ["2020-03-04", ""]}


def test_opendocument(read, contents):
    assert contents(read(ods(ROWS)).table) == VALUES


def test_error_cells_of_the_sheet_that_is_read_are_reported(read, contents):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        clean, soil = book.add_worksheet("Clean"), book.add_worksheet("Soil & rock")
        for number, row in enumerate(ROWS):
            clean.write_row(number, 0, row)
            soil.write_row(number + 2, 0, row)
        for cell, error in ("A4", "#N/A"), ("C4", "#DIV/0!"), ("C5", "#DIV/0!"):
            soil.write_formula(cell, "=IF(1<2,1/0)", None, error)
    assert not any("error" in notice for notice in read(file.getvalue()).notices)
    reading = read(file.getvalue(), sheet="Soil & rock")
    assert contents(reading.table) == {"x": [None, 3], "y": [2, 4], "Cd": [None, None]}
    assert "empty: '#N/A' on line 4, '#DIV/0!' on line 4 (2 times in all)" in reading.notices[0]


@pytest.mark.parametrize("error", ["#DIV/0!", "#NUM!"])
def test_error_cells_of_opendocument_are_empty_and_reported(read, contents, error):
    reading = read(ods([[None], *([None, *row] for row in (*ROWS[:2], [3, 4, error]))]))
    assert contents(reading.table) == VALUES
    assert f"'{error}' on line 4" in reading.notices[0]


REFUSED = {
    "empty": lambda: xlsx(Soil=[]),
    "damaged": lambda: xlsx(Soil=ROWS)[:900],
    "password": lambda: sheets.OLE_MARK + bytes(600),
    "zip archive": lambda: zipped({"data.csv": "x,y"}),
    "cells between": lambda: xlsx(far_cell="XFD1048576", Soil=ROWS),
    "cells between the first": lambda: ods(
        [[1]], 'table:number-rows-repeated="1000000"', 'table:number-columns-repeated="90"'
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusal_names_its_cause(read, words):
    with pytest.raises(MultigeoError, match=words):
        read(REFUSED[words]())


def test_archive_that_unpacks_too_large_is_refused(read, monkeypatch):
    monkeypatch.setattr(sheet_xml, "MAX_BYTES", 1000)
    with pytest.raises(MultigeoError, match="unpacked"):
        read(zipped({"content.xml": " " * 5000}))
