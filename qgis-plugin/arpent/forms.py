"""The pieces that the dialogs share."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QStandardPaths, Qt, QTimer
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from . import jobs, paths, plans
from .icons import icon
from .words import Failure, say

LAST_FOLDER = "arpent/lastFolder"


class Declined(Exception):
    """The user answered no, and the dialog stays open."""


def pick_files(parent: QWidget) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, say("Choose a delivery or a plan"), _last_folder(), _filter())
    return [_remembered(name) for name in names]


def pick_file(parent: QWidget) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, say("Choose a delivery or a plan"), _last_folder(), _filter())
    return _remembered(name) if name else None


def pick_folder(parent: QWidget) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, say("Choose a folder"), _last_folder())
    return _remembered(name) if name else None


def output_folder(near: Path | None) -> Path:
    """That of the project, else that of the input, else the user's documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    candidates = [QgsProject.instance().homePath(), str(near.parent) if near else "", documents]
    return next((Path(name) for name in candidates if name and os.access(name, os.W_OK)), Path.home())


def _filter() -> str:
    suffixes = [*paths.ARCHIVE_SUFFIXES, *paths.HEADER_SUFFIXES, ".gpkg"]
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    return f"{say('Deliveries and plans')} ({patterns});;{say('All files')} (*)"


def _last_folder() -> str:
    return str(QgsSettings().value(LAST_FOLDER, ""))


def _remembered(name: str) -> Path:
    path = Path(name)
    QgsSettings().setValue(LAST_FOLDER, str(path.parent))
    return path


class PathField(QWidget):
    """A path to type, with buttons to choose it. QGIS's own widget takes a file or a folder, but not either."""

    def __init__(self, path: Path | str | None) -> None:
        super().__init__()
        self.edit = QLineEdit(str(path or ""))
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.addWidget(self.edit)

    def add_button(self, title: str, pick: Callable[[QWidget], Path | None]) -> None:
        button = QPushButton(title)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self.edit.setText(str(pick(self) or self.edit.text())))
        self._row.addWidget(button)

    def path(self) -> Path:
        # Windows puts quotes around a path that is copied.
        path = Path(os.path.expanduser(self.edit.text().strip().strip('"')))
        if not path.is_absolute():
            self.edit.setFocus()
            raise Failure(say("Choose a file or a folder, or type its whole path."))
        return path


class SourceField(PathField):
    def __init__(self, path: Path | str | None) -> None:
        super().__init__(path)
        self.add_button(say("File…"), pick_file)
        self.add_button(say("Folder…"), pick_folder)

    def saved_path(self) -> Path:
        """Offers to save what is being edited there, since the command reads the file."""
        path = self.path()
        if not path.exists():
            raise Failure(say("{path} does not exist.", path=path))
        edited = plans.unsaved(QgsProject.instance(), path)
        if edited:
            names = ", ".join(layer.name() for layer in edited)
            confirm(
                self, say("These layers have unsaved edits: {layers}. Save them and go on?", layers=names), say("Save")
            )
        for layer in edited:
            if not layer.commitChanges(False):
                raise Failure("\n".join(layer.commitErrors()))
        return path


class GeoPackageField(PathField):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.add_button(say("Browse…"), self._pick)

    def free_path(self) -> Path:
        """One that is new, or that the user agrees to replace."""
        path = self.path()
        if not paths.is_geopackage(path):
            path = Path(f"{path}.gpkg")
        if not path.parent.is_dir():
            raise Failure(say("{path} does not exist.", path=path.parent))
        plans.refuse_open(QgsProject.instance(), path)
        if path.exists():
            confirm(
                self,
                say("{name} exists already. Replace it, and lose any edits made in it?", name=path.name),
                say("Replace"),
            )
        return path

    def _pick(self, parent: QWidget) -> Path | None:
        later = QFileDialog.Option.DontConfirmOverwrite
        name, _ = QFileDialog.getSaveFileName(
            parent, say("Save as"), self.edit.text(), "GeoPackage (*.gpkg)", "", later
        )
        return Path(name) if name else None


def confirm(parent: QWidget, question: str, verb: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Question, "Arpent", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    yes = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(say("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.exec()
    if box.clickedButton() is not yes:
        raise Declined


class Form(QDialog):
    """Stays open, and says why, until `submit` raises nothing."""

    def __init__(self, parent: QWidget, title: str, explanation: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setWindowIcon(icon())
        self.setMinimumWidth(620)
        self.rows = QFormLayout()
        self.options_edit = QLineEdit()
        self._advanced = QgsCollapsibleGroupBoxBasic(say("Advanced"))
        self.advanced_rows = QFormLayout(self._advanced)
        self.advanced_rows.addRow(say("Options"), self.options_edit)
        self._advanced.setCollapsed(True)
        self._advanced.collapsedStateChanged.connect(self._fit_height)
        self.complaint = _label("")
        self.complaint.setStyleSheet("color: #d7191c")
        self.complaint.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(say("Cancel"))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(_label(explanation))
        column.addLayout(self.rows, 1)
        column.addWidget(self._advanced)
        column.addWidget(self.complaint)
        column.addWidget(buttons)

    def set_options(self, text: str) -> None:
        """They are shown, since they change the result."""
        self.options_edit.setText(text)
        self._advanced.setCollapsed(not text)

    def show_again(self) -> None:
        """After a failure, whose message often names an option."""
        self._advanced.setCollapsed(False)
        self.show()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit_height()

    def _fit_height(self) -> None:
        # The group takes its new height only once it is shown.
        QTimer.singleShot(0, lambda: self.resize(self.width(), self.heightForWidth(self.width())))

    def options(self) -> dict[str, str]:
        return jobs.parse_options(self.options_edit.text())

    def submit(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.submit()
        except Declined:
            return
        except (Failure, OSError) as failure:
            self.complaint.setText(str(failure))
            self.complaint.show()
            return
        self.complaint.hide()
        super().accept()


def _label(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label
