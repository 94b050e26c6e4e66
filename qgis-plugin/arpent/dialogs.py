"""The dialogs of the menu. Each asks for what its job needs, starts it, and tells how it went."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit, QWidget

from . import findings, jobs, paths, plans
from .bar import Bar, Buttons
from .chooser import CommuneChooser
from .command import Monitor
from .display import Display
from .forms import Form, GeoPackageField, PathField, SourceField, confirm, output_folder, pick_folder
from .plans import Origin
from .words import Failure, say


@dataclass(frozen=True)
class Window:
    """What the dialogs work with."""

    iface: QgisInterface
    bar: Bar
    display: Display

    def current_plan(self) -> plans.Plan | None:
        return plans.current(QgsProject.instance(), self.iface.activeLayer())

    def open_sources(self, sources: list[Path]) -> None:
        """Archives and folders make one plan. A THF needs the files beside it, so it cannot be moved to join them."""
        together = []
        for path in sources:
            if paths.is_geopackage(path):
                self._draw(path)
            elif paths.is_header(path):
                self._survey([path])
            else:
                together.append(path)
        if together:
            self._survey(together)

    def _survey(self, sources: list[Path]) -> None:
        self.bar.start(
            say("Looking for the communes in {name}…", name=_title(sources)),
            lambda monitor: jobs.communes(sources, monitor),
            lambda communes: ImportDialog(self, sources, communes).show(),
        )

    def _draw(self, path: Path) -> None:
        self.bar.start(
            say("Opening {name}…", name=path.name),
            lambda monitor: jobs.project(path, monitor),
            lambda drawing: self.display.add_plan(path, drawing, Origin()),
        )

    def check(self, source: Path, options: dict[str, str], on_failure: Buttons | None = None) -> None:
        # QGIS empties that folder when it closes.
        report = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), f"{paths.bare_name(source)}.html")
        self.bar.start(
            say("Checking {name}…", name=source.name),
            lambda monitor: jobs.check(source, report, options, monitor),
            lambda found: self._tell_findings(found, source, report),
            on_failure,
        )

    def _tell_findings(self, found: list[jobs.Finding], source: Path, report: Path) -> None:
        buttons = {say("Report…"): lambda: _open_outside(report)}
        if found:
            layer = self.display.add_findings(found, paths.bare_name(source))
            buttons[say("List…")] = lambda: self._list(layer)
        text = f"{source.name}. {findings.summary(found)}"
        if all(finding.severity == "info" for finding in found):
            self.bar.succeed(text, buttons=buttons)
        else:
            self.bar.warn(text, buttons)

    def _list(self, layer: QgsVectorLayer) -> None:
        if not sip.isdeleted(layer):
            self.iface.showAttributeTable(layer)


class Dialog(Form):
    def __init__(self, window: Window, title: str, explanation: str, verb: str) -> None:
        super().__init__(window.iface.mainWindow(), title, explanation, verb)
        self._window = window
        self._retry = {say("Change the settings…"): self.show_again}


class ImportDialog(Dialog):
    def __init__(self, window: Window, sources: list[Path], communes: list[jobs.Commune]) -> None:
        explanation = say("{name} will be copied into a GeoPackage, and drawn in this project.", name=_title(sources))
        super().__init__(window, say("Open a cadastral plan"), explanation, say("Open"))
        self._sources = sources
        self._communes = communes
        self.chooser = CommuneChooser(communes) if len(communes) > 1 else None
        if self.chooser is not None:
            self.rows.addRow(self.chooser)
            self.chooser.changed.connect(self._suggest_output)
            self.chooser.search.setFocus()
        elif communes:
            only = communes[0]
            text = say("{name} ({code}). Sheets: {count}.", name=only.name or "", code=only.code, count=only.sheets)
            self.rows.addRow(say("Commune"), QLabel(text))

        self.department = QLineEdit()
        self.department.setPlaceholderText(say("The files do not tell it. For example: 25, 2A or 974"))
        if communes and all(_lacks_department(commune) for commune in communes):
            self.rows.addRow(say("Department"), self.department)
        self._suggestion = self._suggested_output()
        self.output = GeoPackageField(self._suggestion)
        self.rows.addRow(say("Save as"), self.output)
        self.reprojects = QCheckBox(say("Bring every sheet into Lambert 93"))
        self.advanced_rows.insertRow(0, self.reprojects)
        self.options_edit.setPlaceholderText("ON_ERROR=SALVAGE EDGE_MATCH=REPORT")

    def submit(self) -> None:
        options = {**self._chosen_options(), **self.options()}
        output = self.output.free_path()
        sources = self._sources
        origin = Origin(str(sources[0]) if len(sources) == 1 else "", jobs.format_options(options))

        def work(monitor: Monitor) -> tuple[jobs.Written, bytes]:
            # Once the GeoPackage is there, it is too late to cancel.
            return jobs.convert(sources, output, options, monitor), jobs.project(output, Monitor())

        def then(result: tuple[jobs.Written, bytes]) -> None:
            written, drawing = result
            self._window.display.add_plan(output, drawing, origin)
            text = say("The plan is in {name}.", name=output.name)
            if self._communes:
                text += " " + say("To find a parcel, press Ctrl+K and type its reference, such as AK 89.")
            self._window.bar.succeed(text, written.warnings)

        self._window.bar.start(say("Opening {name}…", name=_title(sources)), work, then, self._retry)

    def _chosen(self) -> list[jobs.Commune]:
        return self._communes if self.chooser is None else self.chooser.chosen()

    def _chosen_options(self) -> dict[str, str]:
        options = {}
        department = self.department.text().strip().upper()
        if department:
            options["DEPARTEMENT"] = department
        if self.reprojects.isChecked():
            options["TARGET_CRS"] = "EPSG:2154"
        chosen = self._chosen()
        if len(chosen) == len(self._communes):
            return options
        if not chosen:
            raise Failure(say("Tick at least one commune."))
        if not department and any(map(_lacks_department, chosen)):
            raise Failure(say("A commune whose department is unknown cannot be chosen apart from the others."))
        options["COMMUNES"] = ",".join(
            department.zfill(2)[:2] + commune.code if _lacks_department(commune) else commune.code for commune in chosen
        )
        return options

    def _suggested_output(self) -> Path:
        chosen = self._chosen()
        source = self._sources[0]
        if len(chosen) == 1 and chosen[0].name:
            stem = chosen[0].name.title()
        else:
            stem = paths.bare_name(source) if len(self._sources) == 1 else "cadastre"
        return paths.unused(output_folder(source), stem, ".gpkg")

    def _suggest_output(self) -> None:
        if self.output.edit.text() == str(self._suggestion):
            self._suggestion = self._suggested_output()
            self.output.edit.setText(str(self._suggestion))


class CheckDialog(Dialog):
    def __init__(self, window: Window) -> None:
        explanation = say(
            "Holds a delivery to the published standard, and shows the findings on the map. "
            "This is not the official certification."
        )
        super().__init__(window, say("Check a delivery"), explanation, say("Check"))
        plan = window.current_plan()
        self.source = SourceField(plan.origin.source if plan else None)
        self.rows.addRow(say("Delivery"), self.source)
        self.set_options(plan.origin.options if plan else "")

    def submit(self) -> None:
        source = self.source.path()
        if paths.is_geopackage(source):
            raise Failure(say("To check an edited plan, write it as EDIGÉO and check the result."))
        self._window.check(self.source.saved_path(), self.options(), self._retry)


class ExportDialog(Dialog):
    def __init__(self, window: Window) -> None:
        explanation = say("Writes a plan, with your edits, into a new folder.")
        super().__init__(window, say("Write as EDIGÉO or SDTS"), explanation, say("Write"))
        plan = window.current_plan()
        self._plan = plan.path if plan else None
        self.source = SourceField(self._plan)
        self.format = QComboBox()
        self.format.addItem(say("EDIGÉO, a folder for each sheet"), jobs.Export("edigeo", {"ARCHIVE": "NO"}))
        self.format.addItem(say("EDIGÉO, a .tar.bz2 for each sheet"), jobs.Export("edigeo", {"ARCHIVE": "YES"}))
        self.format.addItem("SDTS", jobs.Export("sdts"))
        self._suggestion = self._folder_in(output_folder(self._plan))
        self.output = PathField(self._suggestion)
        self.output.add_button(say("Browse…"), self._pick_output)
        self.format.currentIndexChanged.connect(self._suggest_output)
        self.rows.addRow(say("Plan"), self.source)
        self.rows.addRow(say("Format"), self.format)
        self.rows.addRow(say("Folder to write"), self.output)
        self.options_edit.setPlaceholderText("DATE=2026-01-31 AUTHOR=Mairie de Luxiol")

    def submit(self) -> None:
        chosen = self.format.currentData()
        how = jobs.Export(chosen.format, {**chosen.options, **self.options()})
        output = self.output.path()
        if output.is_dir() and any(output.iterdir()):
            confirm(
                self, say("{name} is not empty. Replace what Arpent wrote in it?", name=output.name), say("Replace")
            )
        source = self.source.saved_path()
        self._window.bar.start(
            say("Writing {name}…", name=output.name),
            lambda monitor: jobs.export(source, output, how, monitor),
            self._tell,
            self._retry,
        )

    def _tell(self, written: jobs.Written) -> None:
        buttons = {
            say("Check it"): lambda: self._window.check(written.path, {}),
            say("Open the folder"): lambda: _open_outside(written.path),
        }
        self._window.bar.succeed(
            say("The plan is written in {name}.", name=written.path.name), written.warnings, buttons
        )

    def _folder_in(self, parent: Path) -> Path:
        stem = self._plan.stem if self._plan else "plan"
        return paths.unused(parent, f"{stem}-{self.format.currentData().format}")

    def _pick_output(self, parent: QWidget) -> Path | None:
        """The lots need a folder to themselves, so one that holds other things gets a new one inside."""
        folder = pick_folder(parent)
        if folder is not None and any(folder.iterdir()):
            return self._folder_in(folder)
        return folder

    def _suggest_output(self) -> None:
        if self.output.edit.text() == str(self._suggestion):
            self._suggestion = self._folder_in(self._suggestion.parent)
            self.output.edit.setText(str(self._suggestion))


class CompareDialog(Dialog):
    def __init__(self, window: Window) -> None:
        explanation = say("Shows the splits, mergers, new buildings and other changes between two states of the plan.")
        super().__init__(window, say("Compare two plans"), explanation, say("Compare"))
        plan = window.current_plan()
        self.earlier = SourceField(plan.origin.source if plan else None)
        self.later = SourceField(plan.path if plan else None)
        self.output = GeoPackageField(paths.unused(output_folder(plan.path if plan else None), say("changes"), ".gpkg"))
        self.rows.addRow(say("Earlier plan"), self.earlier)
        self.rows.addRow(say("Later plan"), self.later)
        self.rows.addRow(say("Save as"), self.output)
        self.set_options(plan.origin.options if plan else "")

    def submit(self) -> None:
        options = self.options()
        earlier = self.earlier.saved_path()
        later = self.later.saved_path()
        output = self.output.free_path()
        self._window.bar.start(
            say("Comparing {earlier} with {later}…", earlier=earlier.name, later=later.name),
            lambda monitor: jobs.compare(earlier, later, output, options, monitor),
            self._tell,
            self._retry,
        )

    def _tell(self, compared: jobs.Compared) -> None:
        bar = self._window.bar
        self._window.display.add_changes(compared.path)
        if compared.changes:
            buttons = {say("By commune…"): lambda: bar.show(compared.table, is_table=True)}
            bar.succeed(say("Changes: {count}.", count=compared.changes), compared.warnings, buttons)
        elif compared.is_same:
            bar.succeed(say("No change."), compared.warnings)
        else:
            bar.succeed(say("No change in the sheets that could be compared."), compared.warnings)


def _lacks_department(commune: jobs.Commune) -> bool:
    return len(commune.code) < len("25354")


def _title(sources: Sequence[Path]) -> str:
    if len(sources) == 1:
        return sources[0].name
    return say("{name} (and {count} more)", name=sources[0].name, count=len(sources) - 1)


def _open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
