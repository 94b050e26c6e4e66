"""QGIS's message bar: outcomes in words, and the progress of jobs in the background."""

from __future__ import annotations

import html
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.gui import QgisInterface, QgsMessageBarItem, QgsMessageViewer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton

from .command import Cancelled, Monitor
from .words import Failure, in_one_line, say

Result = TypeVar("Result")
Buttons = Mapping[str, Callable[[], object]]
SUCCESS_SECONDS = 15


class Task(QgsTask):
    """Does the work on another thread, and then tells the main one its result or its exception."""

    def __init__(self, title: str, work: Callable[[Monitor], object], on_end: Callable[[Task], None]) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work = work
        self._on_end = on_end
        self.result: Any = None
        # One that is cancelled while it waits for its turn never runs.
        self.error: Exception | None = Cancelled()

    def run(self) -> bool:
        try:
            self.result = self._work(Monitor(self.setProgress, self.isCanceled))
            self.error = None
        except Exception as error:
            self.error = error
        # QGIS would announce a failure a second time, without its cause.
        return True

    def finished(self, is_done: bool) -> None:
        self._on_end(self)


class Bar:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._running: dict[Task, QgsMessageBarItem] = {}

    def start(
        self,
        title: str,
        work: Callable[[Monitor], Result],
        then: Callable[[Result], object],
        on_failure: Buttons | None = None,
    ) -> None:
        def end(task: Task) -> None:
            if task not in self._running:
                return
            self._remove(self._running.pop(task))
            error = task.error
            if error is None:
                try:
                    then(task.result)
                except Failure as failure:
                    error = failure
            if error is not None:
                self._explain(error, on_failure or {})

        task = Task(title, work, end)
        progress = QProgressBar()
        progress.setMaximumWidth(240)
        progress.setValue(0)
        task.progressChanged.connect(lambda percent: _advance(progress, percent))
        item = self._item(title)
        item.layout().addWidget(progress)
        self._push(item, Qgis.MessageLevel.Info, {say("Cancel"): lambda: self._cancel(task)})
        self._running[task] = item
        QgsApplication.taskManager().addTask(task)

    def cancel_all(self) -> None:
        """Their outcomes are not told."""
        running = self._running
        self._running = {}
        for task, item in running.items():
            task.cancel()
            self._remove(item)

    def succeed(self, text: str, warnings: Sequence[str] = (), buttons: Buttons | None = None) -> None:
        """A message stays for as long as it has something more to offer."""
        buttons = dict(buttons or {})
        if warnings:
            buttons[say("Warnings ({count})…", count=len(warnings))] = lambda: self.show("\n\n".join(warnings))
            QgsMessageLog.logMessage("\n".join(warnings), "Arpent", Qgis.MessageLevel.Warning, False)
        level = Qgis.MessageLevel.Warning if warnings else Qgis.MessageLevel.Success
        self._push(self._item(text), level, buttons, 0 if buttons else SUCCESS_SECONDS)

    def warn(self, text: str, buttons: Buttons) -> None:
        self._push(self._item(text), Qgis.MessageLevel.Warning, buttons)

    def fail(self, text: str, buttons: Buttons | None = None) -> None:
        buttons = dict(buttons or {})
        short = in_one_line(text)
        if short != text:
            buttons = {say("Read all…"): lambda: self.show(text), **buttons}
        QgsMessageLog.logMessage(text, "Arpent", Qgis.MessageLevel.Critical, False)
        self._push(self._item(short), Qgis.MessageLevel.Critical, buttons)

    def show(self, text: str, is_table: bool = False) -> None:
        viewer = QgsMessageViewer(self._iface.mainWindow())
        viewer.setTitle("Arpent")
        tag = "pre" if is_table else "p"
        viewer.setMessageAsHtml(f"<{tag} style='white-space: pre-wrap'>{html.escape(text)}</{tag}>")
        viewer.show()

    def _explain(self, error: Exception, buttons: Buttons) -> None:
        if isinstance(error, Cancelled):
            self._push(self._item(say("Cancelled.")), Qgis.MessageLevel.Info, {}, SUCCESS_SECONDS)
        elif isinstance(error, (Failure, OSError)):
            self.fail(str(error), buttons)
        else:
            trace = "".join(traceback.format_exception(type(error), error, error.__traceback__))
            self.fail(say("This is a fault in the plugin: {cause}", cause=f"{error!r}\n\n{trace}"))

    def _cancel(self, task: Task) -> None:
        if task in self._running:
            task.cancel()

    def _item(self, text: str) -> QgsMessageBarItem:
        return self._iface.messageBar().createMessage("Arpent", html.escape(text, quote=False))

    def _push(self, item: QgsMessageBarItem, level: Qgis.MessageLevel, buttons: Buttons, seconds: int = 0) -> None:
        for title, action in buttons.items():
            button = QPushButton(title)
            button.clicked.connect(lambda _=False, action=action: action())
            item.layout().addWidget(button)
        self._iface.messageBar().pushWidget(item, level, seconds)

    def _remove(self, item: QgsMessageBarItem) -> None:
        # The user may have closed it.
        if not sip.isdeleted(item):
            self._iface.messageBar().popWidget(item)


def _advance(progress: QProgressBar, percent: float) -> None:
    if not sip.isdeleted(progress):
        progress.setValue(int(percent))
