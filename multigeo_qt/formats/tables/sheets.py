"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ...core.errors import MultigeoError, listed, suggest
from ..refusals import MAX_BYTES, MAX_COLUMNS, check_size
from .cells import TYPED
from .names import folded
from .notation import guard_formula
from .reading import Row

ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_SHEET_CELLS = 20_000_000
_SPAN = "cells between the first and the last filled cell of a sheet"
_CELL_ADDRESS = re.compile(rb"""<(?:\w+:)?c [^<>]{0,80}?\br=["']([A-Za-z]+)([0-9]{1,12})["'][^<>/]{0,200}>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^<>]*)")
_ODS_REPEAT = re.compile(rb"""-repeated=["']([0-9]{1,12})""")


@dataclass(frozen=True)
class Sheet:
    kind: str
    names: tuple[str, ...]
    name: str
    rows: Iterator[Row]


def read_sheet(data: bytes, wanted: str | None, notices: list[str]) -> Sheet:
    """The wanted sheet, or else the first visible one that holds a table of numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage():
        kind = _inspect_archive(data) if data.startswith(ZIP_MARK) else "Excel 97–2003 workbook"
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = tuple(sheet.name for sheet in sheets)
        if wanted is None:
            hidden_last = sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
            candidates = [sheet.name for sheet in hidden_last]
        else:
            candidates = [wanted] if wanted in names else [name for name in names if folded(name) == folded(wanted)]
            if not candidates:
                raise MultigeoError(f"The workbook has no sheet '{wanted}'.", suggest(wanted, names), "sheet")
        chosen = None
        for name in candidates:
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.width, MAX_COLUMNS, "columns")
            check_size(sheet.width * sheet.height, MAX_SHEET_CELLS, _SPAN)
            top = sheet.to_python(nrows=200)
            if sum(sum(type(cell) in (int, float) for cell in row) > 1 for row in top) > 1:
                chosen = sheet
                break
            if sheet.height > (chosen.height if chosen else 0):
                chosen = sheet
        if chosen is None:
            if wanted is not None:
                raise MultigeoError(f"The sheet '{wanted}' is empty.", "Choose another sheet.", "sheet")
            raise MultigeoError("Every sheet of the workbook is empty.", "Choose a file with a table in it.", "file")
        values = chosen.to_python()
    if wanted is None and len(names) > 1:
        others = listed([f"'{name}'" for name in names if name != chosen.name])
        notices.append(f"The sheet '{chosen.name}' was read. The workbook also has {others}.")
    first = chosen.start[0] + 1 if chosen.start else 1
    rows = ((line, [_text(cell) for cell in row]) for line, row in enumerate(values, first))
    return Sheet(kind, names, chosen.name, rows)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    text = str(cell).replace("\0", "")
    if text.startswith("'"):
        text = guard_formula(text)  # in a sheet the apostrophe is part of the text, so it must survive reading
    return text + TYPED if "." in text or "," in text else text


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (MultigeoError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise MultigeoError(
            "The file cannot be opened as a workbook: it is damaged, protected by a password, or another document.",
            "Open it in a spreadsheet program and save it again, without a password, as .xlsx or CSV.",
            "file",
        ) from error


def _inspect_archive(data: bytes) -> str:
    """The kind of workbook. Sizes are checked first, as calamine ends the process when memory runs out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names and "content.xml" not in names:
            raise MultigeoError(
                "The file is a zip archive or a document, not an .xlsx or .ods workbook.",
                "Unpack it and choose the table inside, or save the table as .xlsx or CSV.",
                "file",
            )
        members = archive.infolist()
        check_size(sum(member.file_size for member in members), 2 * MAX_BYTES, "bytes when unpacked")
        for member in members:
            # Reading to the end also verifies the size that the archive declares.
            content = archive.read(member)
            if member.filename == "content.xml":
                _check_ods_span(content)
            elif member.filename.endswith(".xml"):
                _check_xlsx_span(content)
    return "Excel workbook" if "xl/workbook.xml" in names else "OpenDocument spreadsheet"


def _check_ods_span(content: bytes) -> None:
    """One element can stand for a million rows. Empty ones cost nothing until a value follows them."""
    rows = columns = width = 0
    for tag in _ODS_TAG.finditer(content):
        kind, attributes = tag.groups()
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if not kind:
            rows = width = 0
        elif kind == b"-row":
            rows, columns = rows + repeat, 0
        else:
            columns += repeat
            if b"value" in attributes:
                width = max(width, columns)
                check_size(rows * width, MAX_SHEET_CELLS, _SPAN)


def _check_xlsx_span(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for gigabytes."""
    rows, letters = 0, {b"A"}
    for start in range(0, len(content), 4_000_000):
        if found := _CELL_ADDRESS.findall(content, start, start + 4_000_400):
            columns, numbers = zip(*found, strict=True)
            letters.update(columns)
            rows = max(rows, *map(int, set(numbers)))
    width = max(
        sum((letter - 64) * 26**place for place, letter in enumerate(name[:8].upper()[::-1])) for name in letters
    )
    check_size(rows * width, MAX_SHEET_CELLS, _SPAN)
