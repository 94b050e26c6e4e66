"""The Linux wheel, installed in a fresh environment outside the checkout. Most of its tests are in python/tests."""

import json
import os
import sys
from pathlib import Path

import built
import pytest
from support import PYTHON, ROOT, VILLAGE, layers, open_, real, rows, run

pytestmark = pytest.mark.native

NO_GDAL = {"GDAL_DRIVER_PATH": None, "PYTHONPATH": None}


@pytest.fixture(scope="module", params=["unoptimised", pytest.param("released", marks=pytest.mark.heavy)])
def python(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    if request.param == "released":
        wheel = built.package(built.LINUX_WHEEL)
    else:
        run(sys.executable, ROOT / "packaging/dist.py", "host", "--profile", "dev", "--out", folder)
        (wheel,) = folder.glob("*.whl")
    run(os.environ.get("WHEEL_PYTHON", PYTHON), "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--no-compile", wheel)
    # It reads before anything else is installed.
    script = f"import arpent; print(len(arpent.open({str(VILLAGE)!r})['PARCELLE']))"
    assert run(folder / "venv/bin/python", "-c", script, env=NO_GDAL, cwd=folder).stdout == "33\n"
    run(folder / "venv/bin/pip", "install", "--no-compile", f"{wheel}[geopandas]", "duckdb", "polars", "pytest")
    return folder / "venv/bin/python"


def test_the_package(python, tmp_path):
    built.copy_wheel_tests(tmp_path)
    assert "skipped" not in run(python, "-m", "pytest", "-q", "--tb=short", env=NO_GDAL, cwd=tmp_path).stdout


def test_the_command_is_installed_and_nothing_links_to_gdal(python):
    command = python.with_name("arpent")
    version = run(python, "-c", "import arpent; print(arpent.__version__)").stdout
    assert run(command, "--version").stdout == f"arpent {version}" == f"arpent {built.VERSION}\n"
    (module,) = python.parent.parent.rglob("arpent/_core*.so")
    assert "gdal" not in run("ldd", command, module).stdout.replace(str(python.parent.parent), "")


def test_the_type_hints_catch_a_mistake(python, tmp_path):
    mypy = [Path(sys.executable).with_name("mypy"), "--strict", "--python-executable", python]
    (tmp_path / "use.py").write_text('import arpent\n\nname: int = arpent.open("plan", merge=False)["A"].name\n')
    report = run(*mypy, "use.py", status=1, cwd=tmp_path).stdout
    assert 'expression has type "str"' in report and "Found 1 error" in report


def test_the_examples_of_the_manual_run(python, tmp_path):
    for name in ("downloads", "2025", "2026"):
        (tmp_path / name).mkdir()
        (tmp_path / name / VILLAGE.name).write_bytes(VILLAGE.read_bytes())
    pieces = (ROOT / "docs/python.md").read_text().split("```python\n")[1:]
    assert len(pieces) > 3
    run(python, "-c", "\n".join(piece.split("```")[0] for piece in pieces), env=NO_GDAL, cwd=tmp_path)


DUMP = """
import json, sys, arpent, pyarrow, shapely
def plain(value):
    return shapely.from_wkb(value).wkb_hex if isinstance(value, bytes) else value.isoformat()
plan = arpent.open(sys.argv[1])
print(json.dumps({name: pyarrow.table(plan[name]).to_pylist() for name in plan}, default=plain))
"""


@pytest.mark.parametrize("path", [pytest.param(VILLAGE, id="village"), *real("edigeo/commune-*")])
def test_it_gives_the_rows_that_gdal_does(python, path):
    found = json.loads(run(python, "-c", DUMP, path, env=NO_GDAL).stdout)
    dataset = open_(path)
    assert list(found) == [layer.GetName() for layer in layers(dataset)]
    for layer in layers(dataset):
        dates = {field.name for field in layer.schema if field.GetTypeName() == "Date"}
        expected = [as_dumped(row, dates) for row in rows(dataset, layer.GetName())]
        assert [{"geometry": None} | row for row in found[layer.GetName()]] == expected


def as_dumped(row, dates):
    values = {name: value for name, value in row.items() if name not in ("shape", "wkt", "style")}
    values |= {name: values[name] and values[name].replace("/", "-") for name in dates}
    return values | {"geometry": None if row["shape"] is None else row["shape"].ExportToWkb().hex().upper()}
