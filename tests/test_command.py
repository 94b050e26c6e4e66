"""`arpent qgis`, `arpent doctor`, and the command's manners. `arpent check` has its own file."""

import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ARPENT, VILLAGE, open_, run, write

pytestmark = pytest.mark.native
PLUGIN = Path(os.environ["GDAL_DRIVER_PATH"]) / "ogr_Arpent.so"


def test_help_version_and_completion():
    assert all(word in run(ARPENT, "--help").stdout for word in ("check", "qgis", "doctor"))
    assert "for GDAL 3." in run(ARPENT, "--version").stdout
    assert "doctor" in run(ARPENT, "completion", "bash").stdout
    assert "no driver has this option" in run(ARPENT, "check", "--oo", "NOTHING=1", VILLAGE, status=2).stderr


@pytest.mark.parametrize("is_converted", [False, True])
def test_a_project_names_its_source_whatever_the_path(tmp_path, is_converted):
    (folder := tmp_path / "a <b> & \"é'").mkdir()
    path = write("GPKG", folder / "plan.gpkg", open_(VILLAGE)) if is_converted else Path(shutil.copy(VILLAGE, folder))
    run(ARPENT, "qgis", path, "-o", tmp_path / "plan.qgs")
    sources = [element.text for element in ElementTree.parse(tmp_path / "plan.qgs").iter("datasource")]
    assert f"./{folder.name}/{path.name}|layername=PARCELLE" in sources


def test_a_project_never_replaces_data(tmp_path):
    copy = Path(shutil.copy(VILLAGE, tmp_path))
    assert ".qgs" in run(ARPENT, "qgis", copy, "-o", copy, status=2).stderr
    assert copy.read_bytes() == VILLAGE.read_bytes()


def test_the_doctor_sees_a_plugin_that_loads():
    assert f"loads EDIGEO_PCI and SDTS_CADD from {PLUGIN}" in run(ARPENT, "doctor").stdout


@pytest.mark.parametrize(
    ("name", "content", "env", "cause"),
    [
        ("other", b"", {}, "There is no ogr_Arpent.so"),
        ("libarpent.so", None, {}, "a name that GDAL ignores"),
        ("ogr_Arpent.so", b"not a library", {}, "refuses it"),
        ("ogr_Arpent.so", None, {"GDAL_SKIP": "EDIGEO_PCI"}, "GDAL_SKIP"),
        ("ogr_Arpent.so", None, {"GDAL_DRIVER_PATH": "disable"}, "turns all plugins off"),
        ("ogr_Arpent.so", None, {"PATH": os.devnull}, "no ogrinfo"),
    ],
)
def test_the_doctor_names_the_cause(tmp_path, name, content, env, cause):
    (tmp_path / name).write_bytes(PLUGIN.read_bytes() if content is None else content)
    assert cause in run(ARPENT, "doctor", status=1, env={"GDAL_DRIVER_PATH": str(tmp_path), **env}).stdout
