"""Takes the deliveries that are dropped on the window, and leaves other files to QGIS."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtCore import QTimer

from . import jobs
from .bar import Bar
from .words import Failure

# QGIS hands over the files of one drop one by one, and may handle events in between.
GATHER_MILLISECONDS = 200


class DropHandler(QgsCustomDropHandler):
    def __init__(self, open_sources: Callable[[list[Path]], None], bar: Bar) -> None:
        super().__init__()
        self._open_sources = open_sources
        self._bar = bar
        self._dropped: list[Path] = []
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._open_dropped)

    def handleFileDrop(self, file: str) -> bool:
        path = Path(file).absolute()
        try:
            is_ours = jobs.is_delivery(path)
        except Failure as failure:
            self._bar.fail(str(failure))
            is_ours = False
        if is_ours:
            self._dropped.append(path)
        if self._dropped:
            self._timer.start(GATHER_MILLISECONDS)
        return is_ours

    def _open_dropped(self) -> None:
        dropped = self._dropped
        self._dropped = []
        self._open_sources(dropped)
