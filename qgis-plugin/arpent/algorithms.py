"""The Processing algorithms, for models, batches and qgis_process."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsProcessingProvider,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from . import findings, jobs, plans
from .command import Cancelled, Monitor
from .display import Display
from .icons import icon
from .words import Failure, say

Values = dict[str, Any]


class Call:
    """One run of an algorithm: its parameters, in the types that jobs take."""

    def __init__(
        self, algorithm: Algorithm, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._algorithm = algorithm
        self.values = values
        self.context = context
        self.feedback = feedback
        self.monitor = Monitor(feedback.setProgress, feedback.isCanceled)

    def source(self, name: str) -> Path:
        # In a model, it may be a layer of a GeoPackage.
        text = self._algorithm.parameterAsFile(self.values, name, self.context).split("|layername=")[0]
        return Path(text).absolute()

    def output(self, name: str) -> Path:
        return Path(self._algorithm.parameterAsFileOutput(self.values, name, self.context)).absolute()

    def is_set(self, name: str) -> bool:
        return bool(self._algorithm.parameterAsBoolean(self.values, name, self.context))

    def options(self) -> dict[str, str]:
        options = jobs.parse_options(self._algorithm.parameterAsString(self.values, "OPTIONS", self.context))
        if self._algorithm.parameterDefinition("COMMUNES") is not None:
            codes = self._algorithm.parameterAsString(self.values, "COMMUNES", self.context).replace(",", " ").split()
            if codes:
                options["COMMUNES"] = ",".join(codes)
        return options

    def warn(self, warnings: list[str]) -> None:
        for warning in warnings:
            self.feedback.pushWarning(warning)


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, display: Display | None) -> None:
        """There is no display in qgis_process."""
        super().__init__()
        self._display = display

    def createInstance(self) -> Algorithm:
        return type(self)(self._display)

    def icon(self) -> QIcon:
        return icon()

    def tags(self) -> list[str]:
        return ["cadastre", "edigeo", "edigéo", "pci", "sdts"]

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        if context.project() is not None:
            try:
                self.examine(Call(self, values, context, feedback), context.project())
            except Failure as failure:
                raise QgsProcessingException(str(failure)) from None
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            return self.work(Call(self, values, context, feedback))
        except Cancelled:
            raise QgsProcessingException(say("Cancelled.")) from None
        except (Failure, OSError) as failure:
            raise QgsProcessingException(str(failure)) from None

    def examine(self, call: Call, project: QgsProject) -> None:
        """Refuses, before the work starts, what the state of the project forbids."""

    def work(self, call: Call) -> Values:
        raise NotImplementedError

    def add_source(self, name: str, title: str) -> None:
        # QGIS holds a folder to the filter too, and its default one wants a dot in the name.
        parameter = QgsProcessingParameterFile(name, title, fileFilter=f"{say('All files')} (*)")
        parameter.setHelp(say("A file, or a folder whose path you type or drop here."))
        self.addParameter(parameter)

    def add_communes(self) -> None:
        title = say("Communes, such as 25354,25355")
        self.addParameter(QgsProcessingParameterString("COMMUNES", title, optional=True))

    def add_options(self) -> None:
        parameter = QgsProcessingParameterString("OPTIONS", say("Options, as NAME=VALUE"), optional=True)
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_geopackage(self, title: str) -> None:
        self.addParameter(QgsProcessingParameterBoolean("DRAW", say("Draw the result in the project"), True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", title, "GeoPackage (*.gpkg)"))


class Import(Algorithm):
    def name(self) -> str:
        return "import"

    def displayName(self) -> str:
        return say("Import a delivery")

    def shortHelpString(self) -> str:
        return say(
            "Copies EDIGÉO lots or SDTS transfers into a GeoPackage that looks like the cadastral plan. "
            "The input is an archive, a THF, a CATD.DDF, or a folder of any number of them."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add_source("INPUT", say("Delivery"))
        self.add_communes()
        self.add_options()
        self.add_geopackage(say("Plan"))
        self.addOutput(QgsProcessingOutputVectorLayer("PARCELS", say("Parcels")))

    def examine(self, call: Call, project: QgsProject) -> None:
        plans.refuse_open(project, call.output("OUTPUT"))

    def work(self, call: Call) -> Values:
        source = call.source("INPUT")
        options = call.options()
        written = jobs.convert([source], call.output("OUTPUT"), options, call.monitor)
        call.warn(written.warnings)
        display = self._display
        if display is not None and call.is_set("DRAW"):
            drawing = jobs.project(written.path, call.monitor)
            origin = plans.Origin(str(source), jobs.format_options(options))
            display.post(lambda: display.add_plan(written.path, drawing, origin))
        parcels = f"{written.path}|layername={plans.PARCELS}"
        return {"OUTPUT": str(written.path), "PARCELS": parcels if QgsVectorLayer(parcels).isValid() else None}


class FindingsStyle(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: QgsVectorLayer, context: object, feedback: object) -> None:
        findings.style(layer)


class Check(Algorithm):
    # QGIS calls them after the algorithm is gone, and Python would have forgotten their class by then.
    _styles: list[FindingsStyle] = []

    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return say("Check a delivery")

    def shortHelpString(self) -> str:
        return say(
            "Holds a delivery to the published standard, and shows the findings on the map. "
            "This is not the official certification."
        )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add_source("INPUT", say("Delivery"))
        self.add_communes()
        self.add_options()
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", say("Findings"), points))
        self.addParameter(
            QgsProcessingParameterFileDestination("REPORT", say("Report"), "HTML (*.html)", optional=True)
        )
        self.addOutput(QgsProcessingOutputNumber("ERRORS", say("Number of errors")))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", say("Number of warnings")))

    def work(self, call: Call) -> Values:
        context = call.context
        report = call.output("REPORT") if call.values.get("REPORT") else None
        found = jobs.check(call.source("INPUT"), report, call.options(), call.monitor)
        call.feedback.pushInfo(findings.summary(found))
        layer = findings.as_layer(found, "", context.transformContext())
        sink, name = self.parameterAsSink(call.values, "OUTPUT", context, layer.fields(), layer.wkbType(), layer.crs())
        if sink is None or not all(sink.addFeature(feature) for feature in layer.getFeatures()):
            raise Failure(self.invalidSinkError(call.values, "OUTPUT"))
        if context.willLoadLayerOnCompletion(name):
            self._styles.append(FindingsStyle())
            context.layerToLoadOnCompletionDetails(name).setPostProcessor(self._styles[-1])
        counts = findings.counts(found)
        return {
            "OUTPUT": name,
            "REPORT": str(report) if report else None,
            "ERRORS": counts["error"],
            "WARNINGS": counts["warning"],
        }


class Export(Algorithm):
    FORMATS = ("edigeo", "sdts")

    def name(self) -> str:
        return "export"

    def displayName(self) -> str:
        return say("Write as EDIGÉO or SDTS")

    def shortHelpString(self) -> str:
        return say("Writes a plan, with your edits, into a new folder.")

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add_source("INPUT", say("Plan"))
        self.addParameter(QgsProcessingParameterEnum("FORMAT", say("Format"), ["EDIGÉO", "SDTS"], defaultValue=0))
        self.add_options()
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", say("Folder to write")))

    def examine(self, call: Call, project: QgsProject) -> None:
        plans.refuse_unsaved(project, call.source("INPUT"))

    def work(self, call: Call) -> Values:
        how = jobs.Export(self.FORMATS[self.parameterAsEnum(call.values, "FORMAT", call.context)], call.options())
        written = jobs.export(call.source("INPUT"), call.output("OUTPUT"), how, call.monitor)
        call.warn(written.warnings)
        return {"OUTPUT": str(written.path)}


class Diff(Algorithm):
    def name(self) -> str:
        return "diff"

    def displayName(self) -> str:
        return say("Compare two plans")

    def shortHelpString(self) -> str:
        return say("Shows the splits, mergers, new buildings and other changes between two states of the plan.")

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add_source("SINCE", say("Earlier plan"))
        self.add_source("INPUT", say("Later plan"))
        self.add_communes()
        self.add_options()
        self.add_geopackage(say("Changes"))
        self.addOutput(QgsProcessingOutputNumber("CHANGES", say("Number of changes")))
        self.addOutput(QgsProcessingOutputBoolean("SAME", say("Whether the plans are the same")))

    def examine(self, call: Call, project: QgsProject) -> None:
        plans.refuse_unsaved(project, call.source("SINCE"))
        plans.refuse_unsaved(project, call.source("INPUT"))
        plans.refuse_open(project, call.output("OUTPUT"))

    def work(self, call: Call) -> Values:
        output = call.output("OUTPUT")
        compared = jobs.compare(call.source("SINCE"), call.source("INPUT"), output, call.options(), call.monitor)
        call.warn(compared.warnings)
        call.feedback.pushConsoleInfo(compared.table)
        display = self._display
        if display is not None and call.is_set("DRAW"):
            display.post(lambda: display.add_changes(output))
        return {"OUTPUT": str(output), "CHANGES": compared.changes, "SAME": compared.is_same}


class Provider(QgsProcessingProvider):
    def __init__(self, display: Display | None) -> None:
        super().__init__()
        self._display = display

    def id(self) -> str:
        return "arpent"

    def name(self) -> str:
        return "Arpent"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Import, Check, Export, Diff):
            self.addAlgorithm(algorithm(self._display))
