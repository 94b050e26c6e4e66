"""Names for outputs, and one folder for files that were dropped together."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .command import Cancelled, Monitor

ARCHIVE_SUFFIXES = (".bz2", ".zip", ".gz", ".7z", ".xz", ".zst", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst")
# Files that stand for those beside them.
HEADER_SUFFIXES = (".thf", ".ddf")


def is_header(path: Path) -> bool:
    return path.suffix.lower() in HEADER_SUFFIXES


def may_be_delivery(path: Path) -> bool:
    """Whether it is worth asking the command."""
    return is_header(path) or path.suffix.lower() in ARCHIVE_SUFFIXES or path.is_dir()


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def bare_name(path: Path) -> str:
    """`dep25` for `dep25.tar.bz2`."""
    return re.sub(r"(?i)\.tar$", "", path.stem)


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """A path at which there is nothing yet, so that accepting a suggestion never replaces an edited plan."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", stem).strip(" .") or "plan"
    numbered = (f"{stem}-{number}" for number in itertools.count(2))
    candidates = (folder / (name + suffix) for name in itertools.chain([stem], numbered))
    return next(path for path in candidates if not os.path.lexists(path))


@contextmanager
def gathered(sources: Sequence[Path], monitor: Monitor) -> Iterator[Path]:
    """The command reads one path, so several are linked or copied into a temporary folder."""
    if len(sources) == 1:
        yield sources[0]
        return

    def bring(source: str | Path, target: str | Path) -> None:
        if monitor.is_cancelled():
            raise Cancelled
        try:
            os.link(source, target)
        except OSError:
            shutil.copyfile(source, target)

    with tempfile.TemporaryDirectory(prefix="arpent-") as root:
        for index, source in enumerate(sources):
            # The name of the folder may be what tells the department.
            folder = Path(root, source.parent.name)
            if (folder / source.name).exists():
                folder = Path(root, str(index), source.parent.name)
            folder.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                shutil.copytree(source, folder / source.name, copy_function=bring)
            else:
                bring(source, folder / source.name)
        yield Path(root)
