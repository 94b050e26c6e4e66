"""Real QGIS, offscreen."""

import json
import math
from pathlib import Path

import pytest
from lots import pack, unpack
from support import ARPENT, EDIGEO, PYTHON, ROOT, SDTS, VILLAGE, open_, rows, run, save, write

pytestmark = pytest.mark.heavy


def ask(*arguments):
    return json.loads(run(PYTHON, ROOT / "tests/qgis_probe.py", *arguments).stdout.splitlines()[-1])


@pytest.mark.parametrize("form", ["THF", "tar.bz2", "zip", "folder", "CATD"])
def test_dropping_a_dataset(tmp_path, form):
    folder = save(unpack(VILLAGE), tmp_path / "edigeo-99123000AB01")
    path = {
        "THF": next(folder.glob("*.THF")),
        "tar.bz2": VILLAGE,
        "zip": save({"lot.zip": pack(unpack(VILLAGE), "zip")}, tmp_path) / "lot.zip",
        "folder": folder,
        "CATD": write(SDTS, tmp_path / "transfer", open_(VILLAGE)) / "CADDCATD.DDF",
    }[form]
    found = ask(path)
    parcels, buildings = found["PARCELLE"], found["BATIMENT"]
    assert len(found) == open_(VILLAGE).GetLayerCount() and all(layer["valid"] for layer in found.values())
    assert [parcels[key] for key in ("count", "crs", "renderer")] == [33, "EPSG:2154", "embeddedSymbol"]
    assert parcels["driver"] == (SDTS if form == "CATD" else EDIGEO)
    assert (buildings["aliases"]["DUR"], buildings["widgets"]["DUR"]) == ("Type de bâtiment", "ValueMap")


@pytest.mark.parametrize("converter", [None, "ogr2ogr", "arpent"])
def test_the_project_draws_the_plan(tmp_path, converter):
    village = open_(VILLAGE)
    path = tmp_path / "plan.gpkg" if converter else VILLAGE
    if converter == "ogr2ogr":
        write("GPKG", path, village)
    if converter == "arpent":
        run(ARPENT, "convert", VILLAGE, path)
    run(ARPENT, "qgis", path, "-o", tmp_path / "plan.qgs")
    plan = ask(tmp_path / "plan.qgs", tmp_path / "plan.png")
    assert all(layer["valid"] for layer in plan["layers"].values()) and all(plan["relations"].values())
    assert plan["built"] == len(rows(village, "BATIMENT_PARCELLE")) and len(plan["groups"]) > 2
    assert {"#ffcc33", "#bfe3f7"} <= set(plan["colours"]), "buildings and water"
    labels = {row["TEXT"].strip(): row for row in rows(village, "ECRITURE_ATTRIBUT")}
    drawn = {text.strip(): place for text, place in plan["labels"].items()}
    assert set(labels) == set(drawn)
    rotation, east, north = drawn["Géomètres"]
    street = labels["Géomètres"]
    assert math.degrees(rotation) == pytest.approx(street["ANGLE"], abs=0.1)
    assert (east, north) == pytest.approx(street["shape"].GetPoint_2D(), abs=2)


def test_a_converted_file_draws_the_plan_without_a_project(tmp_path):
    run(ARPENT, "convert", VILLAGE, tmp_path / "plan.gpkg")
    plan = ask(tmp_path / "plan.gpkg", tmp_path / "plan.png")
    assert {"#ffcc33", "#bfe3f7"} <= set(plan["colours"]), "buildings and water"
    assert "Géomètres" in map(str.strip, plan["labels"])
    buildings = plan["layers"]["BATIMENT"]
    assert (buildings["aliases"]["DUR"], buildings["widgets"]["DUR"]) == ("Type de bâtiment", "ValueMap")


def test_a_project_saved_with_gdals_driver_still_opens(tmp_path):
    thf = next(save(unpack(VILLAGE), tmp_path).glob("*.THF"))
    run(ARPENT, "qgis", thf, "-o", project := Path(tmp_path, "plan.qgs"))
    project.write_text(project.read_text().replace("layername=BORNE<", "layername=PARCELLE_id<"))
    old = [it for it in ask(project, tmp_path / "plan.png")["layers"].values() if "CREAT_DATE" in it["aliases"]]
    assert [(layer["valid"], layer["count"], layer["driver"]) for layer in old] == [(True, 33, EDIGEO)]
