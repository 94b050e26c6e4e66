"""Adds the plugin to QGIS, and takes it away."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack

from qgis.core import QgsApplication, QgsSettings
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QMenu, QToolButton

from . import forms, words
from .algorithms import Provider
from .bar import Bar
from .dialogs import CheckDialog, CompareDialog, ExportDialog, Window
from .display import Display
from .drop import DropHandler
from .icons import icon
from .locator import ParcelFilter
from .words import say


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        # QGIS stores there the language that it settled on, whether from its options or from --lang.
        words.set_locale(QgsSettings().value("locale/userLocale", "") or QgsApplication.locale())
        self._window = None if iface is None else Window(iface, Bar(iface), Display(iface))
        self._provider: Provider | None = None
        self._undo = ExitStack()

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider(self._window.display if self._window else None)
            registry = QgsApplication.processingRegistry()
            registry.addProvider(self._provider)
            self._undo.callback(registry.removeProvider, "arpent")

    def initGui(self) -> None:
        self.initProcessing()
        window = self._window
        if window is None:
            return
        iface = window.iface
        self._drops = DropHandler(window.open_sources, window.bar)
        iface.registerCustomDropHandler(self._drops)
        self._undo.callback(iface.unregisterCustomDropHandler, self._drops)
        parcels = ParcelFilter(window.display)
        iface.registerLocatorFilter(parcels)
        self._undo.callback(iface.deregisterLocatorFilter, parcels)
        self._add_menu(window)
        self._undo.callback(_close_dialogs, iface)
        self._undo.callback(window.bar.cancel_all)

    def unload(self) -> None:
        self._undo.close()
        self._provider = None

    def _add_menu(self, window: Window) -> None:
        iface = window.iface
        menu = QMenu(iface.mainWindow())
        self._undo.callback(menu.deleteLater)
        for title, act in _entries(window).items():
            action = menu.addAction(title)
            action.triggered.connect(lambda _=False, act=act: act())
            iface.addPluginToVectorMenu("Arpent", action)
            self._undo.callback(iface.removePluginVectorMenu, "Arpent", action)
        button = QToolButton()
        button.setIcon(icon())
        button.setToolTip(say("Arpent: the cadastral plan"))
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._undo.callback(iface.removeToolBarIcon, iface.addToolBarWidget(button))


def _entries(window: Window) -> dict[str, Callable[[], object]]:
    parent = window.iface.mainWindow()

    def open_folder() -> None:
        folder = forms.pick_folder(parent)
        if folder is not None:
            window.open_sources([folder])

    return {
        say("Open a delivery or a plan…"): lambda: window.open_sources(forms.pick_files(parent)),
        say("Open a folder of deliveries…"): open_folder,
        say("Find a parcel…"): lambda: window.iface.locatorSearch("cad "),
        say("Check a delivery…"): lambda: CheckDialog(window).show(),
        say("Write as EDIGÉO or SDTS…"): lambda: ExportDialog(window).show(),
        say("Compare two plans…"): lambda: CompareDialog(window).show(),
    }


def _close_dialogs(iface: QgisInterface) -> None:
    for dialog in iface.mainWindow().findChildren(forms.Form):
        dialog.close()
