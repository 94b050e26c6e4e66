"""The list in which communes are ticked."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from .jobs import Commune
from .query import name_key
from .words import say

# Among more than this, people want a few: none is ticked at first.
MAX_TICKED = 12


class CommuneChooser(QWidget):
    changed = pyqtSignal()

    def __init__(self, communes: Sequence[Commune]) -> None:
        super().__init__()
        self._communes = sorted(communes, key=lambda commune: (name_key(commune.name or ""), commune.code))
        self.search = QLineEdit()
        self.search.setPlaceholderText(say("Search by name or INSEE code"))
        self.search.setClearButtonEnabled(True)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setMinimumHeight(200)
        self.list.setHeaderLabels([say("Commune"), say("INSEE code"), say("Sheets")])
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._items = [
            QTreeWidgetItem(self.list, [commune.name or commune.code, commune.code, str(commune.sheets)])
            for commune in self._communes
        ]
        self._total = QLabel()
        self._tick_shown(len(communes) <= MAX_TICKED)

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self._button(say("All"), True), 0, 1)
        grid.addWidget(self._button(say("None"), False), 0, 2)
        grid.addWidget(self.list, 1, 0, 1, 3)
        grid.addWidget(self._total, 2, 0, 1, 3)
        self.search.textChanged.connect(self._narrow)
        self.list.itemChanged.connect(self._count)

    def chosen(self) -> list[Commune]:
        pairs = zip(self._communes, self._items)
        return [commune for commune, item in pairs if item.checkState(0) == Qt.CheckState.Checked]

    def _button(self, title: str, is_ticked: bool) -> QPushButton:
        button = QPushButton(title)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self._tick_shown(is_ticked))
        return button

    def _tick_shown(self, is_ticked: bool) -> None:
        self.list.blockSignals(True)
        for item in self._items:
            if not item.isHidden():
                item.setCheckState(0, Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)
        self._count()

    def _narrow(self, text: str) -> None:
        wanted = name_key(text)
        for commune, item in zip(self._communes, self._items):
            item.setHidden(wanted not in name_key(commune.name or "") and text.strip().upper() not in commune.code)

    def _count(self) -> None:
        chosen = self.chosen()
        text = say(
            "Communes chosen: {count} of {total}. Sheets: {sheets}.",
            count=len(chosen),
            total=len(self._communes),
            sheets=sum(commune.sheets for commune in chosen),
        )
        self._total.setText(text)
        self.changed.emit()
