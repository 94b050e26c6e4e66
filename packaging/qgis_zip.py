"""Packs the QGIS plugin for "Install from ZIP"."""

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "qgis-plugin/arpent"
LINUX_COMMAND = "bin/linux-x86_64/arpent"
WINDOWS_COMMAND = "bin/windows-x86_64/arpent.exe"


def pack(path: Path, version: str, files: Mapping[str, Path], source: Path = SOURCE) -> Path:
    """Zips the plugin as the folder `arpent/`, with this version, and with `files` under their keys."""
    content: dict[str, Path | str] = {"LICENSE": ROOT / "LICENSE"}
    for file in sorted(source.rglob("*")):
        name = file.relative_to(source)
        if file.is_file() and not any(part == "__pycache__" or part.startswith(".") for part in name.parts):
            content[name.as_posix()] = file
    content["metadata.txt"] = with_version(source / "metadata.txt", version)
    content |= files
    return write_zip(path, {f"arpent/{name}": file for name, file in content.items()})


def with_version(metadata: Path, version: str) -> str:
    text, count = re.subn(r"(?m)^version *=.*$", f"version={version}", metadata.read_text("utf-8"))
    if count != 1:
        raise ValueError(f"{metadata} must have one line version=")
    return text


def write_zip(path: Path, content: Mapping[str, Path | str]) -> Path:
    """Each value is a file to copy, with its permissions, or a text."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, value in content.items():
            if isinstance(value, Path):
                archive.write(value, name)
            else:
                entry = zipfile.ZipInfo(name)
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, value)
    return path
