"""The main job: ogr2ogr to GeoPackage, on each GDAL that is tested."""

from support import ARPENT, EDIGEO, PYTHON, VILLAGE, open_, run, snapshot


def test_the_geopackage_is_valid(tmp_path):
    run("ogr2ogr", tmp_path / "plan.gpkg", VILLAGE)
    assert run(PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", tmp_path / "plan.gpkg").stdout == ""


def test_ogr2ogr_writes_lots_from_a_geopackage_of_the_command(tmp_path):
    run(ARPENT, "convert", VILLAGE, tmp_path / "plan.gpkg")
    run("ogr2ogr", "-f", EDIGEO, tmp_path / "lots", tmp_path / "plan.gpkg")
    assert snapshot(open_(tmp_path / "lots")) == snapshot(open_(VILLAGE))


def test_a_long_open_reports_its_progress_when_debugging():
    done = run("ogrinfo", "-q", VILLAGE, env={"CPL_DEBUG": "ON"})
    assert "Arpent: Reading: 100%, sheets: 1" in done.stderr
