"""The examples, and the programs through which people reach GDAL."""

import os
import shutil
import socket
import tempfile
from pathlib import Path

import pytest
from osgeo import gdal
from support import DATA, EDIGEO, PYTHON, ROOT, VILLAGE, layers, open_, rows, run

EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def listing():
    return "".join(f"{row['ID']} {row['shape'].GetArea():.0f}\n" for row in rows(open_(VILLAGE), "PARCELLE"))


def test_python(listing):
    assert run(PYTHON, EXAMPLES / "parcels.py", VILLAGE).stdout == listing


@pytest.mark.native
def test_c(tmp_path, listing):
    flags = (run("gdal-config", "--cflags").stdout + run("gdal-config", "--libs").stdout).split()
    run("cc", "-Wall", "-Wextra", "-Werror", EXAMPLES / "parcels.c", "-o", tmp_path / "parcels", *flags)
    assert run(tmp_path / "parcels", VILLAGE).stdout == listing


@pytest.mark.native
def test_rust(listing):
    command = ["cargo", "run", "--locked", "--features", "client", "--example", "parcels", VILLAGE]
    assert run(*command, cwd=ROOT, env={"GDAL_DRIVER_PATH": "disable"}).stdout == listing


@pytest.mark.native
def test_rust_through_gdal(listing):
    command = ["cargo", "run", "--locked", "--features", "client", "--example", "parcels_gdal", VILLAGE]
    assert run(*command, cwd=ROOT).stdout == listing


@pytest.mark.heavy
def test_r(listing):
    assert run("Rscript", EXAMPLES / "parcels.R", VILLAGE).stdout == listing


@pytest.mark.heavy
def test_geopandas_with_the_pyogrio_wheel(tmp_path, listing):
    run(PYTHON, "-m", "venv", tmp_path)
    run(tmp_path / "bin/pip", "install", "geopandas", "pyogrio==0.13.0")
    run("make", "pyogrio", cwd=ROOT, env={"PATH": f"{tmp_path}/bin:{os.environ['PATH']}"})
    plugins = {"GDAL_DRIVER_PATH": str(tmp_path / "lib/gdalplugins")}
    assert run(tmp_path / "bin/python", EXAMPLES / "parcels_geopandas.py", VILLAGE, env=plugins).stdout == listing


@pytest.fixture
def postgis():
    """The connection string of a server of this test's own."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    # PostgreSQL refuses to run as root.
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, **user)
        control = [programs / "pg_ctl", "-D", f"{folder}/data", "-l", f"{folder}/log"]
        run(programs / "initdb", "-A", "trust", "-U", "test", "-E", "UTF8", f"{folder}/data", cwd=folder, **user)
        run(*control, "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F", "start", cwd=folder, **user)
        try:
            connection = f"host=127.0.0.1 port={port} user=test dbname=postgres"
            run(programs / "psql", connection, "-c", "CREATE EXTENSION postgis")
            yield f"PG:{connection}"
        finally:
            run(*control, "-m", "immediate", "stop", cwd=folder, **user)


@pytest.mark.heavy
def test_a_commune_goes_into_postgis_and_comes_back(tmp_path, postgis):
    path = next(DATA.glob("edigeo/commune-*"), VILLAGE)
    run("ogr2ogr", "-f", "PostgreSQL", postgis, path)
    database = gdal.OpenEx(postgis, gdal.OF_VECTOR, open_options=["LIST_ALL_TABLES=YES", "SCHEMAS=public"])
    counts = {layer.GetName(): layer.GetFeatureCount() for dataset in [open_(path)] for layer in layers(dataset)}
    assert {name: database.GetLayerByName(name.lower()).GetFeatureCount() for name in counts} == counts
    sound = database.ExecuteSQL(
        "SELECT 1 FROM parcelle WHERE ST_IsValid(wkb_geometry) AND ST_SRID(wkb_geometry) < 9999"
    )
    assert sound.GetFeatureCount() == counts["PARCELLE"]
    database.ReleaseResultSet(sound)
    run("ogr2ogr", "-f", EDIGEO, tmp_path / "out", postgis, *(name.lower() for name in counts))
    back = open_(tmp_path / "out")
    assert all(back.GetLayerByName(name).GetFeatureCount() == counts[name] for name in counts if name != "FINDINGS")
