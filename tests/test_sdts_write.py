"""Writing transfers, judged by reading back, by a reader of the tests' own, and by GDAL's former driver."""

import random

import pytest
import transfers
from osgeo import gdal, ogr
from support import (
    ROOT,
    SDTS,
    VILLAGE,
    add_layer,
    box,
    check,
    column,
    configured,
    files_of,
    layers,
    open_,
    outline,
    rows,
    run,
    save,
    snapshot,
    source,
    write,
)


def modules(folder):
    return {name[4:8]: transfers.parse(content) for name, content in files_of(folder).items()}


def through(tmp_path, dataset, **options):
    out = write(SDTS, tmp_path / "out", dataset, **options)
    assert check(out) == []
    return open_(out, SDTS)


def schemas(dataset):
    def field(it):
        return it.name, it.type, it.GetSubType(), it.width, it.precision, it.GetAlternativeName(), it.GetDomainName()

    return [(layer.GetName(), layer.GetGeomType(), [field(it) for it in layer.schema]) for layer in layers(dataset)]


def test_a_lot_comes_back(tmp_path, warnings):
    village = open_(VILLAGE)
    back = through(tmp_path, village)
    assert (snapshot(back), schemas(back), warnings) == (snapshot(village), schemas(village), [])
    assert back.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == "2154"
    assert back.GetFieldDomain("DUR").GetEnumeration() == village.GetFieldDomain("DUR").GetEnumeration()


def test_the_sample_of_format_version_1_still_opens():
    sample = open_(ROOT / "samples/village-sdts-v1.tar.bz2", SDTS)
    # Arrow would leave the styles behind.
    with configured(OGR2OGR_USE_ARROW_API="NO"):
        village = gdal.VectorTranslate("", open_(VILLAGE), format="Memory")
    for layer in layers(village):
        known = {field.name for field in sample.GetLayerByName(layer.GetName()).schema}
        assert {field.name for field in layer.schema} - known <= {"COMMUNE", "FEUILLES"}
        for name in {"COMMUNE", "FEUILLES"} - known:
            layer.DeleteField(layer.FindFieldIndex(name, True))
    assert snapshot(sample) == snapshot(village)


def test_a_transfer_that_needs_nothing_new_is_of_version_1(tmp_path):
    found = modules(write(SDTS, tmp_path, open_(VILLAGE)))
    assert (found["A0IT"][-1]["ATTP"][0]["ITEM_VALUE"], "A0CL" in found) == ("1", False)


SHAPES = [
    "POINT (1.25 -2)",
    "POINT EMPTY",
    "POINT Z (1 2 3.75)",
    "LINESTRING (0 0,0 0,1 1)",
    f"LINESTRING ({'0 0,' * 20}1 1)",
    "MULTIPOINT ((1 1))",
    "MULTILINESTRING Z ((0 0 1,1 1 2),(5 5 0,6 6 0))",
    "POLYGON ((0 0,4 4,4 0,0 4,0 0))",
    "MULTIPOLYGON EMPTY",
    "CIRCULARSTRING (0 0,0.31 0.9,2 0,3 -1,4 0)",
    "CIRCULARSTRING (0 0,1 1,2 2)",
    "CIRCULARSTRING (0 0,2 0,0 0)",
    "COMPOUNDCURVE ((0 0,1 1))",
    "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,5 5,10 0),(10 0,0 0)),(4 1,5 1,5 2,4 1))",
    "MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0)))",
    "GEOMETRYCOLLECTION (POINT (1 1),GEOMETRYCOLLECTION (MULTICURVE ((0 0,1 1),CIRCULARSTRING (0 0,1 1,2 0))))",
    None,
]


def test_every_geometry_comes_back(tmp_path):
    out = write(SDTS, tmp_path, source({"all": [(wkt, {}) for wkt in SHAPES]}))
    assert column(open_(out, SDTS), "all", "wkt") == SHAPES
    assert [finding["code"] for finding in check(out)] == ["T015"], "the bow tie alone is at fault"


def test_every_value_comes_back(tmp_path):
    texts = [None, "", " ", "Unknown", "???", "é漢🗺 ", "a\x1eb\x1fc\r\n", "C:\\x1F\\n", "x" * 200_000]
    values = {
        "Integer": -(2**31), "Integer64": 2**63 - 1, "Real": 0.1 + 0.2, "Date": "1789/07/14", "Time": "23:59:01",
        "DateTime": "2026/01/15 10:11:12.345+02", "IntegerList": [1, -2], "Integer64List": [2**40],
        "RealList": [1e-300, 0.1], "StringList": ["", 'a,"b"', "\x1f"],
    }  # fmt: skip
    dataset = source({"Très long nom!*": [(None, {"RCID": text, "1 *é!": "x"}) for text in texts]})
    layer = dataset.CreateLayer("typed", geom_type=ogr.wkbPoint)
    dataset.AddFieldDomain(ogr.CreateRangeFieldDomain("range", "", ogr.OFTReal, ogr.OFSTNone, 0.5, False, 9, True))
    dataset.AddFieldDomain(ogr.CreateGlobFieldDomain("glob", "", ogr.OFTString, ogr.OFSTNone, "a*"))
    for name in [*values, "Binary"]:
        field = ogr.FieldDefn(name, getattr(ogr, f"OFT{name}"))
        field.SetDomainName("range" * (name == "Real"))
        layer.CreateField(field)
    feature = ogr.Feature(layer.GetLayerDefn())
    layer.CreateFeature(feature.Clone())
    for name, value in values.items():
        feature[name] = value
    feature.SetFieldBinaryFromHexString("Binary", "001E1FFF")
    layer.CreateFeature(feature)
    back = through(tmp_path, dataset)
    assert (snapshot(back), schemas(back)) == (snapshot(dataset), schemas(dataset))
    assert (back.GetFieldDomain("range").GetMinAsDouble(), back.GetFieldDomain("range").IsMinInclusive()) == (
        0.5,
        False,
    )


@pytest.mark.parametrize("seed", range(25))
def test_random_polygons_come_back(tmp_path, seed):
    chance, features = random.Random(seed), []
    for _ in range(chance.randint(1, 40)):
        x, y = (round(650_000.07 + 1.11 * chance.randrange(9), 2) for _ in "xy")
        shape = ogr.CreateGeometryFromWkt(
            box(x, y, *(round(it + 1.11 * chance.choice([1] * 9 + [3]), 2) for it in (x, y)))
        )
        if chance.random() < 0.2:
            hole = ogr.CreateGeometryFromWkt(box(*(round(it, 2) for it in (x + 0.2, y + 0.2, x + 0.5, y + 0.5))))
            shape.AddGeometry(hole.GetGeometryRef(0))
        features.append((shape.ExportToWkt(), {"n": chance.getrandbits(60)}))
    dataset = source({"cells": features})
    assert snapshot(through(tmp_path, dataset)) == snapshot(dataset)


def test_tiles_share_chains_gaps_are_void_and_overlaps_are_rings(tmp_path):
    ring = [box(x, y, x + 1, y + 1) for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    through(tmp_path, source({"a": [(wkt, {}) for wkt in [*ring, box(5, 0, 7, 2), box(6, 1, 8, 3)]]}))
    found = modules(tmp_path / "out")
    assert [record["POLY"][0]["OBRP"] for record in found["PC01"]] == ["PW", *["PC"] * 8, "PX"]
    assert (sum(len(record["SADR"]) - 1 for record in found["LE01"]), len(found["PG01"]), len(found["RS01"])) == (
        24,
        2,
        2,
    )


def test_heights_are_inches_in_the_file(tmp_path):
    back = through(tmp_path, source({"a": [("POINT Z (0 0 10.25)", {})]}), Z_UNIT="FOOT")
    found = modules(tmp_path / "out")
    assert found["NE01"][0]["SADR"][0]["Z"] * float(found["IREF"][0]["IREF"][0]["SFAZ"]) == pytest.approx(123)
    assert (column(back, "a", "wkt"), back.GetMetadataItem("Z_UNIT")) == (["POINT Z (0 0 10.25)"], "FOOT")


def test_precision_is_never_lost_in_silence(tmp_path, warnings):
    wide = source({"a": [("LINESTRING (0.01 0,100000000.01 0)", {}), ("POINT M (1 2 3)", {})]})
    assert column(through(tmp_path, wide), "a", "wkt") == ["LINESTRING (0 0,100000000 0)", "POINT (1 2)"]
    assert "M values" in warnings[0] and "rounded to 0.1" in warnings[1] and "1.00e-2" in warnings[1]
    with pytest.raises(RuntimeError, match="does not fit 32 bits"):
        write(SDTS, tmp_path / "other", wide, SCALE="0.01", ORIGIN="0,0")


def test_curves_and_rays_are_written_as_they_were_read(tmp_path):
    original = open_(save(transfers.drawing().files(), tmp_path / "in"), SDTS)
    back = open_(write(SDTS, tmp_path / "out", original), SDTS)
    assert {name[:2] for name, records in modules(tmp_path / "out").items() if records} >= {
        "AE",
        "AU",
        "AB",
        "LD",
        "LU",
        "AC",
        "RM",
        "NL",
    }
    assert snapshot(back) == snapshot(original)


def test_a_drawing_goes_through_and_back(tmp_path):
    entities = [
        "ARC 8 walls 62 1 10 5 20 5 40 2 50 0 51 90",
        "TEXT 8 names 62 3 10 1 20 2 40 0.5 1 Mairie 50 30",
        "LWPOLYLINE 8 walls 62 5 90 2 10 0 20 0 42 1 10 4 20 0",
    ]
    words = f"0 SECTION 2 ENTITIES 0 {' 0 '.join(entities)} 0 ENDSEC 0 EOF".split()
    drawing = open_(save({"a.dxf": "\n".join([*words, ""]).encode()}, tmp_path) / "a.dxf", "DXF")
    back = through(tmp_path, drawing)
    found = modules(tmp_path / "out")
    assert (found["NL02"][0]["PAID"][0]["ATLB"], found["TEXT"][0]["TEXT"][0]["CHHT"], len(found["COLX"])) == (
        "Text",
        "0.5",
        3,
    )
    again = open_(write("DXF", tmp_path / "b.dxf", back), "DXF")
    for before, kept, after in zip(*(rows(dataset, "entities") for dataset in (drawing, back, again)), strict=True):
        assert (before["style"], before["Layer"], before["Text"]) == (kept["style"], after["Layer"], after["Text"])
        assert before["style"].split("c:")[1][:7] in after["style"]
        assert before["shape"].GetEnvelope() == pytest.approx(after["shape"].GetEnvelope(), abs=1e-7)


def test_what_cannot_be_written_is_refused(tmp_path):
    mixed = source({"a": [("POINT (0 0)", {})]})
    add_layer(mixed, "b", [("POINT (0 0)", {})], 4326)
    with pytest.raises(RuntimeError, match="layer a is in EPSG:2154 and layer b in EPSG:4326"):
        write(SDTS, tmp_path / "out", mixed)
    with pytest.raises(RuntimeError, match="allow 619 layers"):
        write(SDTS, tmp_path / "out", source({f"t{number}": [] for number in range(620)}))
    assert "PREFIX" in run("ogr2ogr", "-f", SDTS, "-dsco", "PREFIX=../a", tmp_path / "out", VILLAGE, status=1).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not gdal.GetDriverByName("OGR_SDTS"), reason="GDAL removed OGR_SDTS in 3.11")
def test_gdals_former_driver_reads_the_same(tmp_path):
    village = open_(VILLAGE)
    wanted = gdal.VectorTranslate("", village, format="Memory", layers=["PARCELLE", "TLINE", "TPOINT"])
    files = files_of(write(SDTS, tmp_path / "out", wanted))
    # That driver only builds polygons once something has led it to the chains.
    lead = transfers.Transfer()
    lead.object("NP", "NP99", ATID="LE01#1")
    catalog = [fields for _, fields in transfers.split(files["CADDCATD.DDF"])]
    catalog.append([("0001", b"99"), ("CATD", b"CATD\x1f99\x1fNP99\x1fPoint-Node\x1fTESTNP99.DDF\x1fN\x1f")])
    save(
        {**files, "CADDCATD.DDF": transfers.join(catalog), "TESTNP99.DDF": lead.files()["TESTNP99.DDF"]},
        tmp_path / "copy",
    )
    former = gdal.OpenEx(str(tmp_path / "copy/CADDCATD.DDF"), gdal.OF_VECTOR, ["OGR_SDTS"])
    rows(former, "NP99")

    def flat(row):
        return [tuple((round(x, 2), round(y, 2)) for x, y, *_ in step) for step in outline(row["shape"])[1]]

    for module, name, field in [("PC01", "PARCELLE", "IDU"), ("LS02", "TLINE", "SYM"), ("NE03", "TPOINT", "SYM")]:
        theirs = [(row[field], flat(row)) for row in rows(former, module) if row[field]]
        assert theirs == [(row[field], flat(row)) for row in rows(village, name)]


@pytest.mark.parametrize("is_virtual", [False, True])
def test_a_module_that_leaves_in_parts_is_whole(tmp_path, is_virtual):
    line = f"LINESTRING ({','.join(f'{x} {1 + x % 2}' for x in range(3000))})"
    out = write(SDTS, "/vsimem/parts" if is_virtual else tmp_path, source({"a": [(line, {})] * 100}))
    assert gdal.VSIStatL(f"{out}/CADDLS01.DDF").size > 2 << 20
    assert column(open_(out, SDTS), "a", "wkt") == [line] * 100
    gdal.GetDriverByName(SDTS).Delete(str(out))
