"""What the plugin asks of the command. The menu and the Processing algorithms share these. Paths are absolute."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import command, paths
from .command import Monitor
from .words import Failure, say

# The window waits for this answer.
IDENTIFY_SECONDS = 3.0
READ_AND_WRITE = ("reading", "writing")


@dataclass(frozen=True)
class Commune:
    code: str
    name: str | None
    sheets: int


@dataclass(frozen=True)
class Written:
    path: Path
    sheets: int
    objects: int
    warnings: list[str]


@dataclass(frozen=True)
class Finding:
    code: str
    severity: str
    message: str
    file: str | None
    line: int | None
    feuille: str | None
    uid: str | None
    x: float | None
    y: float | None
    crs: str | None


@dataclass(frozen=True)
class Compared:
    path: Path
    is_same: bool
    changes: int
    table: str
    """The counts by commune and kind, as text."""
    warnings: list[str]


@dataclass(frozen=True)
class Export:
    """How to write a plan back."""

    format: str
    """`edigeo` or `sdts`."""
    options: dict[str, str] = field(default_factory=dict)


def parse_options(text: str) -> dict[str, str]:
    """From `NAME=VALUE NAME=VALUE`. A value may hold spaces, as in `AUTHOR=Mairie de Luxiol`."""
    options = {}
    for setting in filter(None, re.split(r"\s+(?=\w+=)", text.strip())):
        name, equals, value = setting.partition("=")
        if not equals or not name.isidentifier():
            raise Failure(say("Write each option as NAME=VALUE, and not as: {setting}", setting=setting))
        options[name.upper()] = value.strip('"')
    return options


def format_options(options: dict[str, str]) -> str:
    return " ".join(f"{name}={value}" for name, value in options.items())


def is_delivery(path: Path) -> bool:
    return paths.may_be_delivery(path) and command.succeeds(["identify", path], IDENTIFY_SECONDS)


def communes(sources: Sequence[Path], monitor: Monitor) -> list[Commune]:
    with paths.gathered(sources, monitor) as source:
        found = command.run(["communes", source, "--json"], monitor, ["reading"])
    return [Commune(**commune) for commune in found]


def convert(sources: Sequence[Path], output: Path, options: dict[str, str], monitor: Monitor) -> Written:
    with paths.gathered(sources, monitor) as source:
        return _write(source, output, ["--to", "gpkg", *_flags("--oo", options)], monitor)


def export(plan: Path, output: Path, how: Export, monitor: Monitor) -> Written:
    return _write(plan, output, ["--to", how.format, *_flags("--co", how.options)], monitor)


def project(plan: Path, monitor: Monitor) -> bytes:
    """The QGIS project that draws a GeoPackage. It is written elsewhere, so its paths are absolute."""
    with tempfile.TemporaryDirectory(prefix="arpent-") as folder:
        path = Path(folder, "plan.qgs")
        command.run(["qgis", plan, "--output", path], monitor)
        return path.read_bytes()


def check(source: Path, report: Path | None, options: dict[str, str], monitor: Monitor) -> list[Finding]:
    arguments: list[str | Path] = ["check", source, "--json", *_flags("--oo", options)]
    if report is not None:
        arguments += ["--html", report]
    found = command.run(arguments, monitor, ["reading"])
    return [Finding(**{name: finding[name] for name in Finding.__annotations__}) for finding in found]


def compare(earlier: Path, later: Path, output: Path, options: dict[str, str], monitor: Monitor) -> Compared:
    arguments: list[str | Path] = ["diff", earlier, later, "--output", output, "--overwrite", *_flags("--oo", options)]
    done = command.run(arguments, monitor, ["reading", "comparing"])
    warnings = [finding["message"] for finding in done["findings"]]
    return Compared(output, done["same"], done["changes"], done["message"], warnings)


def _write(source: Path, output: Path, flags: list[str], monitor: Monitor) -> Written:
    done = command.run(["convert", source, output, "--overwrite", *flags], monitor, READ_AND_WRITE)
    return Written(output, done["sheets"], done["objects"], done["warnings"])


def _flags(flag: str, options: dict[str, str]) -> list[str]:
    return [f"{flag}={name}={value}" for name, value in options.items()]
