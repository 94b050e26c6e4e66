"""Runs inside QGIS. It evaluates what qgis_plugin_session.py asks, and has the gestures and glances of a user."""

import json
import os
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsFeedback, QgsLocatorContext, QgsProject, QgsProviderRegistry
from qgis.gui import QgsLocatorWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QDialog
from qgis.utils import iface

MAILBOX = Path(os.environ["ARPENT_MAILBOX"])
project = QgsProject.instance()
canvas = iface.mapCanvas()


def install(path):
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(path)


def drop(*paths):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = (Qt.DropAction.CopyAction, content, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(iface.mainWindow(), QDragEnterEvent(QPoint(600, 400), *how))
    QApplication.sendEvent(iface.mainWindow(), QDropEvent(QPointF(600, 400), *how))


def choose(title):
    (menu,) = (action.menu() for action in iface.vectorMenu().actions() if action.text() == "Arpent")
    (action,) = (action for action in menu.actions() if action.text() == title)
    action.trigger()


def dialog():
    shown = [it for it in QApplication.topLevelWidgets() if isinstance(it, QDialog) and it.isVisible()]
    return QApplication.activeModalWidget() or (shown[0] if shown else None)


def click(title):
    """In the dialog, or else in the message bar. It is done later, since it may wait for an answer."""
    buttons = (dialog() or iface.messageBar().currentItem()).findChildren(QAbstractButton)
    (button,) = (it for it in buttons if it.text().replace("&", "") == title)
    QTimer.singleShot(0, button.click)


def message():
    """The text in the message bar, once no job is running."""
    item = iface.messageBar().currentItem()
    if item is None or item.title() != "Arpent" or item.text().endswith("…") and item.level() == 0:
        return None
    return item.text()


def table(layer):
    return QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName")


def layer(name):
    return next(node.layer() for node in project.layerTreeRoot().findLayers() if table(node.layer()) == name)


def legend(group=None):
    nodes = (group or project.layerTreeRoot()).children()
    return {node.name(): legend(node) if node.children() else node.layer().featureCount() for node in nodes}


def widget(class_name):
    """Python may know it only as a QWidget."""
    return next(it for it in QApplication.allWidgets() if it.metaObject().className() == class_name)


def locator():
    return sip.cast(widget("QgsLocatorWidget"), QgsLocatorWidget).locator()


def search(text):
    (parcels,) = (it for it in locator().filters() if it.name() == "arpent_parcels")
    found = []
    clone = parcels.clone()
    clone.resultFetched.connect(lambda result: found.append(result.displayString))
    clone.prepare(text, QgsLocatorContext())
    clone.fetchResults(text, QgsLocatorContext(), QgsFeedback())
    return found


def listed(text):
    """Whether the locator has ended its search, and offers this."""
    model = widget("QgsLocatorResultsView").model()
    return not locator().isRunning() and text in (model.index(row, 0).data() for row in range(model.rowCount()))


def colours():
    image = canvas.grab().toImage()
    return sorted({image.pixelColor(x, y).name() for x in range(image.width()) for y in range(0, image.height(), 3)})


def start_afresh():
    while dialog():
        dialog().reject()
    for it in project.mapLayers().values():
        if it.isEditable():
            it.rollBack()
    iface.newProject(False)
    iface.messageBar().clearWidgets()


def answer():
    """All lines but the last are statements, and the last is the value to send back."""
    question = MAILBOX / "question"
    if not question.exists():
        return
    *statements, last = question.read_text("utf-8").splitlines()
    question.unlink()
    try:
        exec("\n".join(statements), globals())
        reply = json.dumps({"value": eval(last, globals())}, default=str)
    except Exception:
        reply = json.dumps({"error": traceback.format_exc()})
    (MAILBOX / "draft").write_text(reply, "utf-8")
    (MAILBOX / "draft").rename(MAILBOX / "answer")


def note_error(text, tag, level):
    if "Traceback" in text:
        python_errors.append(text)


python_errors = []
QgsApplication.messageLog().messageReceived.connect(note_error)
timer = QTimer()
timer.timeout.connect(answer)
timer.start(30)
