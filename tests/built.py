"""The files that `make dist` made."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from dist import VERSION
from support import ROOT

DIST = Path(os.environ.get("ARPENT_DIST", ROOT / "target/dist"))
LINUX_ARCHIVE = f"arpent-{VERSION}-linux-x86_64.tar.gz"
WINDOWS_ARCHIVE = f"arpent-{VERSION}-windows-x86_64.zip"
LINUX_WHEEL = f"arpent-{VERSION}-cp39-abi3-*manylinux*x86_64.whl"
WINDOWS_WHEEL = f"arpent-{VERSION}-cp39-abi3-win_amd64.whl"
QGIS_PLUGIN = f"arpent-qgis-{VERSION}.zip"
DEB = f"arpent_{VERSION}_amd64.deb"


def package(pattern):
    found = list(DIST.glob(pattern))
    assert len(found) == 1, f"{DIST} must have one {pattern}: run make dist"
    return found[0]


def unpacked(pattern, folder):
    shutil.unpack_archive(package(pattern), folder, "gztar" if pattern.endswith(".gz") else "zip")
    return folder


def copy_wheel_tests(folder):
    """The tests that run inside an installation, with their samples, away from the checkout."""
    shutil.copy(ROOT / "python/tests/test_arpent.py", folder)
    shutil.copytree(ROOT / "samples", folder / "samples")


def tables(geopackage):
    """Every row of every layer, geometry included, as it is stored. The styles are left out, as they bear the time."""
    with closing(sqlite3.connect(geopackage)) as database:
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
        names = [name for name in names if name != "layer_styles"]
        return {name: database.execute(f'SELECT * FROM "{name}"').fetchall() for name in names}
