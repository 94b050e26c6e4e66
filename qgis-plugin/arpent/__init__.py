"""The QGIS plugin. It knows no format: all reading and writing is done by the `arpent` command in bin/.

`words`, `command`, `jobs`, `paths`, `query` and `design` need no QGIS. Imports within the plugin are relative,
because Arpent's Python package has the same name.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> object:
    """The entry that QGIS calls. `iface` is None in qgis_process."""
    from .plugin import Plugin

    return Plugin(iface)


def __getattr__(name: str) -> object:
    if name in ("open", "check", "convert"):
        raise AttributeError(
            f"arpent.{name} belongs to the Python package, which the plugin of the same name hides in QGIS: "
            "use processing.run with arpent:import, arpent:check, arpent:export or arpent:diff"
        )
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
