"""The main job: ogr2ogr to GeoPackage, on each GDAL that is tested."""

from support import PYTHON, VILLAGE, run


def test_the_geopackage_is_valid(tmp_path):
    run("ogr2ogr", tmp_path / "plan.gpkg", VILLAGE)
    assert run(PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", tmp_path / "plan.gpkg").stdout == ""


def test_a_long_open_reports_its_progress_when_debugging():
    done = run("ogrinfo", "-q", VILLAGE, env={"CPL_DEBUG": "ON"})
    assert "Arpent: Reading: 100%, sheets: 1" in done.stderr
