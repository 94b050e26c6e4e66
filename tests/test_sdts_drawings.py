"""CAD drawings as transfers: curves, layers, looks, faces and heights."""

import math
import random

import pytest
import transfers
from drawings import HOUSE, around, dxf, polyline
from osgeo import ogr, osr
from support import (
    ARPENT,
    ROOT,
    SDTS,
    check,
    column,
    configured,
    files_of,
    layers,
    open_,
    paths,
    rows,
    run,
    snapshot,
    source,
    write,
)


@pytest.fixture
def convert(tmp_path):
    """Writes entities, or a dataset, to a transfer that passes the check."""

    def convert(*entities, name="out", **options):
        dataset = open_(dxf(tmp_path, *entities), "DXF") if isinstance(entities[0], str) else entities[0]
        out = write(SDTS, tmp_path / name, dataset, **options)
        assert check(out) == []
        return out

    return convert


def objects(out, *codes):
    dataset = open_(out, SDTS, SCHEMA="MODULES")
    names = [layer.GetName() for layer in layers(dataset) if layer.GetName().startswith(codes)]
    return [{**row, "module": name} for name in names for row in rows(dataset, name)]


def kinds(out):
    return sorted(row["OBRP"] for row in objects(out, "AC", "AE", "LS", "R"))


def records(out, module):
    return transfers.parse((out / f"CADD{module}.DDF").read_bytes())


def assert_same_vertices(ours, theirs, tolerance):
    for one, other in zip(rows(ours, "entities"), rows(theirs, "entities"), strict=True):
        for path, given in zip(paths(one["shape"]), paths(other["shape"]), strict=True):
            assert max(math.dist(a, b) for a, b in zip(path, given, strict=True)) < tolerance


@pytest.mark.parametrize(
    ("entity", "expected"),
    [
        (HOUSE[0], ["AC"]),
        (HOUSE[1], ["AC"]),
        (HOUSE[2], ["AE"]),
        (HOUSE[3], ["AC", "AC", "LS", "LS"]),
        (HOUSE[5], ["AC", "LS", "RM"]),
        (HOUSE[6], ["AE", "LS"]),
        ("ELLIPSE 8 a 10 0 20 0 30 0 11 4 21 3 31 0 40 0.1 41 0 42 6.283185307179586", ["AE"]),
        ("LWPOLYLINE 8 a 90 2 70 1 10 0 20 0 42 1 10 4 20 0 42 1", ["AC", "AC"]),
        ("CIRCLE 8 a 10 0 20 0 30 1 40 5 210 0 220 0 230 -1", ["AC"]),
        ("CIRCLE 8 a 10 0 20 0 30 1 40 5 210 0 220 1 230 0", ["AE"]),
        ("ARC 100 AcDbEntity 8 a 100 AcDbCircle 10 0 20 0 40 5 100 AcDbArc 50 0 51 7", ["AC"]),
        ("CIRCLE 8 a 10 651234.56 20 6861234.56 40 0.15", ["AC"]),
    ],
)
def test_curves_are_restored_and_the_lines_come_back(tmp_path, convert, entity, expected):
    out = convert(entity)
    assert kinds(out) == expected
    assert_same_vertices(open_(out, SDTS), open_(tmp_path / "drawing.dxf", "DXF"), 1e-6)
    assert set(kinds(convert(entity, name="plain", CURVES="NO"))) <= {"LS"}


@pytest.mark.parametrize("seed", range(5))
def test_random_arcs_get_their_centre_and_their_ends(convert, seed):
    chance = random.Random(seed)
    offset = chance.choice([0, 650_000])
    arcs = [
        [offset + chance.uniform(0, 900), chance.uniform(0, 900), chance.uniform(0.1, 300), start, start + sweep]
        for start, sweep in ((chance.uniform(0, 360), chance.uniform(9, 355)) for _ in range(30))
    ]
    out = convert(*("ARC 8 a 10 {} 20 {} 40 {} 50 {} 51 {}".format(*arc) for arc in arcs))
    (grid,) = records(out, "IREF")[0]["IREF"]
    for (x, y, radius, *angles), record in zip(arcs, records(out, "AC01"), strict=True):
        found = [
            [float(grid[f"{axis}ORG"]) + float(grid[f"SFA{axis}"]) * point[axis] for axis in "XY"]
            for point in record["ARAD"]
        ]
        ends = [(x + radius * math.cos(math.radians(it)), y + radius * math.sin(math.radians(it))) for it in angles]
        assert max(map(math.dist, found, [(x, y), *ends])) <= float(grid["SFAX"])


def test_an_ellipse_read_by_modules_follows_the_drawing(tmp_path, convert):
    (ellipse,) = objects(convert(HOUSE[2]), "AE")
    (given,) = rows(open_(tmp_path / "drawing.dxf", "DXF"), "entities")
    points = (ogr.CreateGeometryFromWkt(f"POINT ({x} {y})") for x, y, *_ in paths(given["shape"])[0])
    assert max(point.Distance(ellipse["shape"]) for point in points) < 2e-4
    assert ellipse["shape"].Length() == pytest.approx(given["shape"].Length(), rel=1e-3)


@pytest.mark.parametrize("classes", ["", "100 AcDbEntity 100 AcDbPolyline"])
def test_a_drawn_polygon_never_becomes_a_circle(convert, classes):
    polygons = [polyline(around(sides), classes) for sides in (3, 4, 6, 8, 12, 24, 36, 64, 72, 90, 100, 360)]
    assert set(kinds(convert(*polygons))) == {"LS"}


def test_the_step_that_gdal_was_given_is_known(convert):
    with configured(OGR_ARC_STEPSIZE="10"):
        assert kinds(convert(HOUSE[0], polyline(around(12)))) == ["AC", "LS"]


@pytest.mark.parametrize(("sides", "decimals", "expected"), [(72, 2, "RA"), (120, 9, "RA"), (24, 9, None)])
def test_curves_are_detected_in_any_source_on_request(convert, sides, decimals, expected):
    corners = around(sides, 25, (650_000, 6_860_000))
    ring = ",".join(f"{x:.{decimals}f} {y:.{decimals}f}" for x, y in [*corners, corners[0]])
    straight = ",".join(f"{650_000 + 0.7 * step:.2f} {6_860_000 + 0.234 * step:.2f}" for step in range(99))
    dataset = source({"a": [(f"POLYGON (({ring}))", {}), (f"LINESTRING ({straight})", {})]})
    assert kinds(convert(dataset)) == ["LS"]
    assert kinds(convert(dataset, name="detected", CURVES="DETECT")) == (["AC", "LS", expected] if expected else ["LS"])


def test_what_is_read_back_does_not_depend_on_the_curves_or_the_layers(convert):
    grid = {"SCALE": "0.000001"}
    plain = convert(*HOUSE, name="plain", CURVES="NO", LAYER_FIELD="NONE", **grid)
    ours, theirs = (open_(out, SDTS) for out in (convert(*HOUSE, **grid), plain))
    assert snapshot(ours) == snapshot(theirs)
    assert [layer.GetName() for layer in layers(ours)] == ["entities"]


def test_the_sample_of_format_version_2_still_opens(tmp_path):
    sample = open_(ROOT / "samples/drawing-sdts-v2.tar.bz2", SDTS)
    assert_same_vertices(sample, open_(dxf(tmp_path, *HOUSE), "DXF"), 1e-6)
    assert column(sample, "entities", "Layer") == [entity.split()[2] for entity in HOUSE]
    assert [layer.GetName() for layer in layers(sample)] == ["entities"]


def test_layers_become_cadd_layers(convert):
    out = convert(*HOUSE)
    names = {row["CADD_SUFFIX"]: row["CADD_NAME"] for row in objects(out, "A0CL")}
    assert list(names.values()) == ["holes", "walls", "fills", "garden", "frozen"]
    drawn = [row for row in objects(out, "AC", "AE", "LS", "PG", "NL", "FF") if row.get("Layer")]
    assert {(row["module"][2:], row["Layer"]) for row in drawn} == set(names.items())


def test_any_field_can_give_the_layers_as_far_as_names_allow(tmp_path, convert, warnings):
    dataset = source({"a": [("POINT (1 1)", {"n": number}) for number in range(625)], "b": [("POINT (2 2)", {})]})
    out = convert(dataset, LAYER_FIELD="N")
    assert column(open_(out, SDTS), "a", "n") == list(range(625))
    assert len(list(out.glob("CADDNE*"))) == 619 and "the last 8 share" in warnings[0]
    with pytest.raises(RuntimeError, match="LAYER_FIELD=kind"):
        write(SDTS, tmp_path / "other", dataset, LAYER_FIELD="kind")


def test_dash_patterns_keep_their_differences(convert):
    out = convert(
        *(f"LINE 8 a 6 {name} 10 0 20 0 11 1 21 1" for name in ["CONTINUOUS", "DASHED", "DOT", "DASHDOT", "HIDDEN"])
    )
    assert [int(record["LNRP"][0]["LTYP"]) for record in records(out, "LNRP")] == [1, 2, 3, 4, -3]
    assert 'p:"0.25g 0.125g"' in objects(out, "LS")[4]["style"]


def test_a_hidden_layer_stays_hidden(convert):
    out = convert(*(f"LINE 8 {layer} 10 0 20 0 11 1 21 1" for layer in ("frozen", "off", "shown")))
    assert [row["style"] for row in objects(out, "LS")] == ["PEN(c:#00000000)", "PEN(c:#00000000)", "PEN(c:#000000)"]


def test_a_solid_keeps_its_faces_and_their_sides(convert):
    faces = [
        "0 0 0,0 4 0,4 0 0,0 0 0",
        "0 0 0,4 0 0,0 0 3,0 0 0",
        "0 0 0,0 0 3,0 4 0,0 0 0",
        "4 0 0,0 4 0,0 0 3,4 0 0",
    ]
    parts = ",".join(f"(({face}))" for face in faces)
    out = convert(
        source({"a": [(f"TIN Z ({parts})", {}), (f"GEOMETRYCOLLECTION Z (POLYHEDRALSURFACE Z ({parts}))", {})]})
    )
    assert column(open_(out, SDTS), "a", "wkt")[0] == f"MULTIPOLYGON Z ({parts})"
    solids = objects(out, "FF")
    assert [(row["shape"].GetGeometryName(), row["shape"].GetGeometryCount()) for row in solids] == [
        ("MULTIPOLYGON", 4)
    ] * 2


def test_a_wall_keeps_its_window(convert):
    wall = "POLYGON Z ((0 0 0,3 4 0,3 4 3,0 0 3,0 0 0),(0.3 0.4 1,0.3 0.4 2,0.6 0.8 2,0.6 0.8 1,0.3 0.4 1))"
    (face,) = objects(convert(source({"a": [(wall, {})]})), "PG")
    assert [set(ring) for ring in paths(face["shape"])] == [set(it) for it in paths(ogr.CreateGeometryFromWkt(wall))]


@pytest.mark.parametrize(
    ("system", "options", "inches"),
    [
        ("EPSG:2263", {}, 1200.0024),
        ("EPSG:8767", {}, 1200.0024),
        ("EPSG:26918+8228", {}, 1200),
        ("EPSG:4979", {}, 3937.0079),
        ('LOCAL_CS["plan",UNIT["link",0.201168]]', {}, 792),
        ("EPSG:2263", {"Z_UNIT": "CENTIMETRE"}, 39.3701),
    ],
)
def test_heights_take_their_unit_from_the_crs(convert, system, options, inches):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(system)
    dataset = source({})
    layer = dataset.CreateLayer("a", crs, ogr.wkbPoint25D)
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT Z (1 2 100)"))
    layer.CreateFeature(feature)
    out = convert(dataset, **options)
    stored = records(out, "NE01")[0]["SADR"][0]["Z"] * float(records(out, "IREF")[0]["IREF"][0]["SFAZ"])
    assert stored == pytest.approx(inches, abs=1e-4)
    assert column(open_(out, SDTS), "a", "wkt") == ["POINT Z (1 2 100)"]


def test_noise_gets_no_warning(convert, warnings):
    convert(source({"a": [("LINESTRING (0.00000000000001 0,3.99999999999999 1000)", {})]}))
    assert warnings == []


def test_records_stay_within_what_older_decoders_read(convert, warnings):
    line = ",".join(f"{x} {1 + x % 2}" for x in range(9000))
    shapes = [f"LINESTRING ({line})", *[f"POLYGON (({line},8999 9,0 9,0 1))"] * 2]
    dataset = source({"a": [(wkt, {}) for wkt in shapes], "b": [(shapes[1], {})]})
    out = convert(dataset)
    fields = (data for file in files_of(out).values() for _, record in transfers.split(file) for _, data in record)
    assert max(map(len, fields)) < 32_767 and warnings == []
    assert column(open_(out, SDTS), "a", "wkt") == shapes
    convert(source({"a": [(None, {"text": "x" * 40_000})]}), name="text")
    assert "CADDAP01.DDF: record 1" in warnings[0] and "older decoders" in warnings[0]


def test_the_character_set_is_declared_and_no_number_is_nan(convert):
    out = convert(source({"a": [(None, {"name": "Béziers", "r": math.nan})]}))
    assert {name[4:8] for name, file in files_of(out).items() if file[17:20] == b"%/G"} == {"AP01"}
    assert records(out, "AP01")[0]["ATTP"][0]["r"] == ""
    assert math.isnan(column(open_(out, SDTS), "a", "r")[0])


def test_the_command_restores_a_drawing_from_a_geopackage(tmp_path):
    cylinder = "CIRCLE 8 a 10 0 20 0 30 1 40 5 39 2"
    run("ogr2ogr", tmp_path / "drawing.gpkg", dxf(tmp_path, HOUSE[2], cylinder))
    run(ARPENT, "convert", tmp_path / "drawing.gpkg", tmp_path / "out", "--to", "sdts")
    assert {"AC", "AE", "RA"} <= set(kinds(tmp_path / "out")) and check(tmp_path / "out") == []
