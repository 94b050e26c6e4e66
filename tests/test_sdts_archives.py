"""Transfers as archives keep them: in other formats, with a master dictionary, and side by side."""

from collections import Counter

import pytest
from lots import pack
from osgeo import gdal, ogr
from support import EDIGEO, SDTS, VILLAGE, check, codes, column, layers, open_, real, rows, run, save
from transfers import Transfer

FORMATS = {"ESRI Shapefile": "out", "GPKG": "out.gpkg", "FlatGeobuf": "out", "OpenFileGDB": "out.gdb"}
LISTS_AS_TEXT = ["-mapFieldType", "StringList=String,IntegerList=String,RealList=String"]


def quadrangle(theme="ROADS AND TRAILS", routes=("SR 4",), zone="18", x=0):
    t = Transfer("SDTS TOPOLOGICAL VECTOR PROFILE", ("UTM", "NAX", zone))
    t.add("CATS", THEM=theme)
    attributes = [t.attributes("AP01", STATUS="A", ROUTE=route) for route in routes]
    t.object("LS", ATID=" ".join(attributes), SADR=[(x, 1), (x + 1, 1)])
    t.external = {"MDEF": "Data Dictionary/Definition", "MDOM": "Data Dictionary/Domain"}
    return t.files()


def master():
    t = Transfer()
    t.add("MDEF", tag="DDDF", EORA="ATT", EALB="STATUS", DFIN="State of repair")
    t.add("MDOM", tag="DDOM", ATLB="STATUS", RAVA="VALUE", DVAL="A", DVDF="Abandoned")
    return {f"BOOK{name[4:]}": content for name, content in t.files().items() if name[4] == "M"}


def inside(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def has_meanings(dataset):
    return any(dataset.GetFieldDomain(name) for name in dataset.GetFieldDomainNames() or [])


@pytest.mark.parametrize("driver", FORMATS)
@pytest.mark.parametrize("path", [VILLAGE, *real("sdts/dlg-[abcfg]*"), *real("sdts/[gt]*"), *real("edigeo/75*")])
def test_all_of_it_goes_to_the_usual_formats(tmp_path, path, driver):
    original = open_(path, SDTS if path.parent.name == "sdts" else EDIGEO)
    out = tmp_path / FORMATS[driver]
    for_flatgeobuf = [*LISTS_AS_TEXT, "-skipfailures"]
    run("ogr2ogr", "-f", driver, out, path, *(for_flatgeobuf if driver == "FlatGeobuf" else []))
    copy = gdal.OpenEx(str(out), gdal.OF_VECTOR)

    def counts(dataset):
        # FlatGeobuf has no row without a shape.
        kept = (lambda it: it.GetGeometryRef() is not None) if driver == "FlatGeobuf" else (lambda it: True)
        return +Counter({layer.GetName(): sum(map(kept, layer)) for layer in layers(dataset)})

    assert counts(copy) == counts(original)


def test_composites_without_shapes_are_a_table(tmp_path):
    t = Transfer()
    t.object("FF", ATID=t.attributes("AP01", NAME="header"))
    assert open_(save(t.files(), tmp_path), SDTS).GetLayerByName("FF01").GetGeomType() == ogr.wkbNone


@pytest.mark.parametrize("opened", ["roads", "roads/TESTCATD.DDF", "roads.tar.gz", "."])
@pytest.mark.parametrize(
    "place",
    [
        master,
        lambda: inside("book", master()),
        lambda: inside("book", {name.lower(): content for name, content in master().items()}),
        lambda: {"download.tar.gz": pack(master(), "tar.gz")},
        lambda: {"book/download.zip": pack(inside("v3", master()), "zip")},
    ],
    ids=["beside", "sibling", "lower case", "packed", "packed in a sibling"],
)
def test_the_master_dictionary_is_found_where_people_leave_it(tmp_path, opened, place):
    transfer = {opened: pack(quadrangle(), "tar.gz")} if "tar" in opened else inside("roads", quadrangle())
    dataset = open_(save(transfer | place(), tmp_path / "downloads") / opened, SDTS)
    assert dataset.GetFieldDomain("STATUS").GetEnumeration() == {"A": "Abandoned"}
    assert codes(dataset) == []


def test_a_missing_dictionary_is_said_once_and_can_be_named(tmp_path, warnings):
    folder = save(inside("a", quadrangle()) | inside("b", quadrangle(x=1)), tmp_path / "in/downloads")
    dataset = open_(folder, SDTS)
    assert (codes(dataset), has_meanings(dataset), len(warnings)) == (["D016"], False, 1)
    elsewhere = save(master() | {"m.tar.gz": pack(master(), "tar.gz")}, tmp_path / "far/away")
    for path in elsewhere, elsewhere / "m.tar.gz", elsewhere / "BOOKMDEF.DDF":
        assert has_meanings(open_(folder, SDTS, DICTIONARY=path))
    for path in tmp_path / "nowhere", folder / "a":
        with pytest.raises(RuntimeError, match="DICTIONARY="):
            open_(folder, SDTS, DICTIONARY=path)
    save(master(), folder.parent)
    assert has_meanings(open_(folder, SDTS))


@pytest.mark.parametrize("path", real("sdts/dlg-[ac]*"))
def test_the_usual_damage_of_a_dlg_is_only_a_note(path):
    notes = [finding for finding in check(path) if finding["code"] == "D002"]
    assert [(it["severity"], "sound copy" in it["message"]) for it in notes] == [("info", False)]


def test_neighbours_are_merged_by_theme(tmp_path):
    east = quadrangle(routes=["SR 4", "SR 62"], x=1)
    files = inside("east", east) | inside("west", quadrangle()) | master()
    merged = open_(save(files, tmp_path), SDTS, MERGE="YES")
    assert [(row["TRANSFER"], row["ROUTE"], row["wkt"]) for row in rows(merged, "LS01")] == [
        ("east/TEST", ["SR 4", "SR 62"], "LINESTRING (1 1,2 1)"),
        ("west/TEST", ["SR 4"], "LINESTRING (0 1,1 1)"),
    ]
    assert merged.GetLayerByName("AP01").schema[1].GetDomainName() == "STATUS"

    more = inside("rivers", quadrangle("HYDROGRAPHY")) | inside("zone", quadrangle(zone="19"))
    merged = open_(save(more | {"east.tar.gz": pack(east, "tar.gz")}, tmp_path), SDTS, MERGE="YES")
    assert {layer.GetName(): len(layer) for layer in layers(merged) if layer.GetName().endswith("LS01")} == {
        "HYDROGRAPHY_LS01": 1,
        "ROADS_AND_TRAILS_EPSG26918_LS01": 2,
        "ROADS_AND_TRAILS_EPSG26919_LS01": 1,
    }
    assert "D017" in column(merged, "FINDINGS", "CODE")


@pytest.mark.parametrize("path", real("sdts"))
def test_merging_real_transfers_loses_no_row(path):
    counts = [
        sum(len(layer) for layer in layers(open_(path, SDTS, MERGE=merge)) if layer.GetName() != "FINDINGS")
        for merge in ("YES", "NO")
    ]
    assert counts[0] == counts[1]
