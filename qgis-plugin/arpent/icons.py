from pathlib import Path

from qgis.PyQt.QtGui import QIcon


def icon() -> QIcon:
    return QIcon(str(Path(__file__).parent / "icon.svg"))
