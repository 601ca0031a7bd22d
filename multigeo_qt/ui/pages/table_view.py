"""A table of any length: only the cells on view are ever formatted."""

import csv
import io
import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from ...formats.table import Column, Table
from ...formats.tables.notation import guard_formula
from ..widgets import tool_tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


def cell_text(column: Column, row: int, digits: int = 10) -> str:
    value = column.values[row]
    if not column.is_numeric:
        return str(value)
    return "" if math.isnan(value) else f"{value:.{digits}g}"


class TableModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table = Table(())

    def set_table(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return self.table.row_count

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.table.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column = self.table.columns[index.column()]
        if role == Role.DisplayRole:
            return cell_text(column, index.row())
        if role == Role.TextAlignmentRole and column.is_numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        if role not in (Role.DisplayRole, Role.ToolTipRole) or section >= len(self.table.columns):
            return None
        text = self.table.columns[section].label
        return text if role == Role.DisplayRole else tool_tip(text)


class TableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.cells = TableModel()
        self.setModel(self.cells)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def set_table(self, table: Table) -> None:
        self.cells.set_table(table)
        for n, column in enumerate(table.columns):
            texts = [column.label, *(cell_text(column, row) for row in range(min(table.row_count, 30)))]
            self.setColumnWidth(n, min(max(self.fontMetrics().horizontalAdvance(max(texts, key=len)) + 28, 60), 280))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy) or self.selectionModel().selection().isEmpty():
            super().keyPressEvent(event)
            return
        block = self.selectionModel().selection().first()
        columns = self.cells.table.columns[block.left() : block.right() + 1]
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            [cell_text(each, row, 15) if each.is_numeric else guard_formula(each.values[row]) for each in columns]
            for row in range(block.top(), block.bottom() + 1)
        )
        QGuiApplication.clipboard().setText(text.getvalue())
