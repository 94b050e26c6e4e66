"""Reads, checks and converts EDIGÉO, the French cadastral plan, and SDTS.

    plan = arpent.open("downloads")
    parcels = plan["PARCELLE"].to_geopandas()

Every function takes the drivers' open options as keywords in lower case, and also:

- `lang`: "en" or "fr", the language of errors, warnings and findings.
- `progress`: a function that is given the stage ("reading", "comparing" or "writing") and the share of it that
  is done, from 0 to 1. An exception from it stops the job, as Ctrl-C does.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Literal

from . import _core
from ._dataset import Changes, Dataset, Layer
from ._errors import DamagedError, DataWarning, Error, FileError, OptionError, UnsuitableError
from ._finding import Finding
from ._options import Option, Path, settings

__all__ = [
    "Changes",
    "DamagedError",
    "DataWarning",
    "Dataset",
    "Error",
    "FileError",
    "Finding",
    "Layer",
    "OptionError",
    "UnsuitableError",
    "check",
    "convert",
    "diff",
    "open",
]
__version__: str = _core.VERSION

_Language = Literal["en", "fr"]
_Listener = Callable[[str, float], object]


def open(path: Path, *, lang: _Language = "en", progress: _Listener | None = None, **options: Option) -> Dataset:
    """Reads a folder, an archive, a `.THF` or a `CATD.DDF`. Everything under it becomes one dataset.

    What was repaired or skipped is summed up in a few `DataWarning`s, and listed in the layer `FINDINGS`.
    """
    native = _job(options, lang, progress).open(path)
    _warn(native.warnings)
    return Dataset(native)


def check(path: Path, *, lang: _Language = "en", progress: _Listener | None = None, **options: Option) -> list[Finding]:
    """Runs every rule on the lots and transfers at a path. They may be too damaged to open."""
    return [Finding(**fields) for fields in _job(options, lang, progress).check(path)]


def convert(
    source: Path,
    destination: Path,
    *,
    to: Literal["gpkg", "edigeo", "sdts"] = "gpkg",
    overwrite: bool = False,
    creation_options: Mapping[str, Option] | None = None,
    lang: _Language = "en",
    progress: _Listener | None = None,
    **options: Option,
) -> None:
    """Writes a delivery, a transfer or a GeoPackage in another format. The output appears whole or not at all."""
    _require_choice("to", to, ["gpkg", "edigeo", "sdts"])
    job = _job(options, lang, progress)
    _warn(job.convert(source, destination, to, settings(creation_options or {}), overwrite))


def diff(
    old: Path, new: Path, *, lang: _Language = "en", progress: _Listener | None = None, **options: Option
) -> Changes:
    """Finds what changed between two states of a plan. Each is a delivery, or a GeoPackage converted from one."""
    layer, records, is_same = _job(options, lang, progress).diff(old, new)
    findings = [Finding(**fields) for fields in records]
    _warn(str(finding) for finding in findings if finding.severity != "info")
    return Changes(layer, findings, is_same)


def _job(options: Mapping[str, Option], lang: _Language, progress: _Listener | None) -> _core.Job:
    _require_choice("lang", lang, ["en", "fr"])
    return _core.Job(settings(options), lang == "fr", progress)


def _require_choice(name: str, value: str, choices: list[str]) -> None:
    if value not in choices:
        raise OptionError(f"{name}={value!r} is not valid: use one of {', '.join(choices)}")


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, DataWarning, stacklevel=3)


# Tracebacks and help() then show the names under which these are imported.
for _name in __all__:
    globals()[_name].__module__ = __name__
