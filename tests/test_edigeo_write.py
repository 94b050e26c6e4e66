"""Writing lots from features."""

import math
import shlex
from collections import Counter
from itertools import pairwise

import pytest
from lots import decode, hamlet, unpack, written
from osgeo import gdal, ogr
from support import (
    EDIGEO,
    SDTS,
    VILLAGE,
    box,
    check,
    column,
    configured,
    files_of,
    layers,
    open_,
    paths,
    real,
    rows,
    run,
    snapshot,
    source,
    write,
)


def errors(path):
    return [finding["message"] for finding in check(path) if finding["severity"] == "error"]


def parcels(*features):
    return {"PARCELLE": [(wkt, {"IDU": idu}) for idu, wkt in features]}


def linked(dataset, table, parent="PARCELLE"):
    names = {row["UID"]: row["IDU"] for row in rows(dataset, parent)}
    return sorted(names[uid] for uid in column(dataset, table, "PARENT_UID"))


@pytest.mark.parametrize("driver", ["GPKG", SDTS])
@pytest.mark.parametrize("archive", ["NO", "YES"])
def test_an_untouched_lot_loses_and_gains_nothing(tmp_path, warnings, driver, archive):
    between = write(driver, tmp_path / ("plan.gpkg" if driver == "GPKG" else "transfer"), open_(VILLAGE))
    out = write(EDIGEO, tmp_path / "out", open_(between, driver), ARCHIVE=archive)
    assert [path.name for path in out.iterdir()] == ["edigeo-99123000AB01" + ".tar.bz2" * (archive == "YES")]
    assert (snapshot(open_(out)), check(out), warnings) == (snapshot(open_(VILLAGE)), [], [])


def test_the_legacy_schema_is_taken_too(tmp_path):
    village = open_(VILLAGE, SCHEMA="LEGACY")
    assert snapshot(open_(write(EDIGEO, tmp_path / "out", village), SCHEMA="LEGACY")) == snapshot(village)


def test_the_files_follow_the_grammar(tmp_path):
    long = "é" + "mot " * 60
    files = written(tmp_path, hamlet() | {"VOIEP": [("POINT (1 1)", {"TEX": long})]})
    assert sorted(files) == [
        "E000AB01.THF",
        *(
            f"EDAB01{end}"
            for end in [
                "S1.VEC",
                *(f"SE.{e}" for e in ["DIC", "GEN", "GEO", "QAL", "SCD"]),
                "T1.VEC",
                "T2.VEC",
                "T3.VEC",
            ]
        ),
    ]
    for line in (line for content in files.values() for line in content.split(b"\r\n") if line):
        assert len(line) == 8 + int(line[5:7]) <= 80 and b"\n" not in line
    assert b"TEXT 06:8859-1\r\nATVST72:\xe9mot" in files["EDAB01S1.VEC"] and column(
        open_(tmp_path), "VOIEP", "TEX"
    ) == [long]
    assert "CM1CC:-50.00;-50.00;\nCM2CC:+90.00;+90.00;" in decode(files["EDAB01SE.GEN"])
    assert [decode(files["EDAB01T1.VEC"]).count(f"RTYSA:{kind}") for kind in ("PAR", "PFE")] == [6, 4]
    assert decode(files["EDAB01SE.SCD"]).count("RTYSA:OBJ") == 22


def test_a_bare_parcel_layer_gives_whole_lots(tmp_path):
    bare = parcels(
        ("123000AB0001", box(0, 0, 9, 9)), ("123000AB0012", box(9, 0, 18, 9)), ("1230450C0003", box(0, 20, 9, 29))
    )
    out = write(EDIGEO, tmp_path / "out", source(bare), DEPARTEMENT="2A")
    assert {
        "edigeo-2A123000AB01/EDAB01T1.VEC",
        "edigeo-2A1230450C01/E0450C01.THF",
        "edigeo-2A1230450C01/A10C01T1.VEC",
    } <= set(files_of(out))
    dataset = open_(out)
    assert [(row["IDU"], row["shape"].GetArea()) for row in rows(dataset, "SECTION")] == [
        ("123000AB", 162),
        ("1230450C", 81),
    ]
    assert sorted(column(dataset, "ECRITURE_ATTRIBUT", "TEXT")) == ["1", "12", "3", "AB", "C"]
    assert (linked(dataset, "PARCELLE_SUBDSECT", "SUBDSECT"), check(out)) == (["123000AB01"] * 2 + ["1230450C01"], [])


def test_what_two_sheets_need_goes_into_both(tmp_path):
    tables = parcels(("123000AB0001", box(0, 0, 9, 9)), ("123000AC0001", box(9, 0, 18, 9)))
    tables |= {
        "COMMUNE": hamlet()["COMMUNE"],
        "BORNE": [("POINT (9 0)", {})],
        "VOIEP": [("POINT (15 5)", {"TEX": "Est"})],
    }
    out = write(EDIGEO, tmp_path / "out", source(tables), DEPARTEMENT="25")
    apart = open_(out, MERGE="NO")
    assert [len(rows(apart, name)) for name in ("COMMUNE", "BORNE")] == [2, 2] and column(
        apart, "VOIEP", "FEUILLE"
    ) == ["25123000AC01"]
    assert column(open_(out), "BORNE", "PARCELLES") == ["25123000AB0001,25123000AC0001"]


@pytest.mark.parametrize("keeps_ids", [True, False])
def test_a_split_parcel_comes_out_as_sound_topology(tmp_path, warnings, keeps_ids):
    """QGIS copies every field to both halves, and leaves the neighbours without the new corners."""
    plan = gdal.OpenEx(str(write("GPKG", tmp_path / "plan.gpkg", open_(VILLAGE))), gdal.OF_VECTOR | gdal.OF_UPDATE)
    layer = plan.GetLayerByName("PARCELLE")
    old = next(feature for feature in layer if feature["TEX"] == "13")
    whole, new = old.geometry().Clone(), old.Clone()
    north = ogr.CreateGeometryFromWkt(box(0, whole.Centroid().GetY() - 6.123, 1e6, 1e7))
    old.SetGeometry(ogr.ForceToMultiPolygon(whole.Difference(north)))
    new.SetGeometry(ogr.ForceToMultiPolygon(whole.Intersection(north)))
    new.SetFID(-1)
    for field, value in {
        "IDU": "123000AB0099",
        "TEX": "99",
        **({} if keeps_ids else {"UID": None, "OBJECT_RID": None}),
    }.items():
        new[field] = value
    layer.SetFeature(old)
    layer.CreateFeature(new)
    out = write(EDIGEO, tmp_path / "out", plan)
    after, before = open_(out), open_(VILLAGE)
    assert {finding["code"] for finding in check(out)} == {"A077"}
    assert warnings[-1].endswith("added to the edges of: 123000AB0012, 123000AB0014")
    assert len(set(column(after, "PARCELLE", "OBJECT_RID"))) == len(rows(after, "PARCELLE_SUBDSECT")) == 34
    moved = [idu.replace("0013", "0099") for idu in linked(before, "BATIMENT_PARCELLE")]
    assert linked(after, "BATIMENT_PARCELLE") == sorted(moved)
    shapes = {row["UID"]: row["shape"] for row in rows(after, "PARCELLE")}
    labels = [row for row in rows(after, "ECRITURE_ATTRIBUT") if row["OWNER"] == "PARCELLE"]
    assert len(labels) == 34 and all(shapes[label["OWNER_UID"]].Contains(label["shape"]) for label in labels)


def test_parcels_that_overlap_fall_back_to_spaghetti(tmp_path, warnings):
    tables = parcels(
        ("123000AB0001", box(0, 0, 9, 9)), ("123000AB0002", box(5, 5, 14, 14)), ("123000AB0003", box(20, 0, 29, 9))
    )
    files = written(tmp_path, tables)
    assert warnings[-1].endswith("overlap or are invalid: 123000AB0001, 123000AB0002")
    assert b"PARCELLE" not in files["EDAB01T1.VEC"] and errors(tmp_path) == []
    assert [shape.GetArea() for shape in column(open_(tmp_path), "PARCELLE", "shape")] == [81] * 3


def test_gdals_own_driver_reads_the_same_objects_and_labels(tmp_path):
    (tmp_path / "lot").mkdir()
    for name, content in unpack(VILLAGE).items():
        (tmp_path / "lot" / name).write_bytes(content)
    builtin, ours = gdal.OpenEx(str(tmp_path / "lot/E000AB01.THF"), gdal.OF_VECTOR, ["EDIGEO"]), open_(VILLAGE)
    assert column(builtin, "PARCELLE_id", "IDU") == column(ours, "PARCELLE", "IDU")
    assert column(builtin, "ID_S_OBJ_Z_1_2_2", "OGR_ATR_VAL") == column(ours, "ECRITURE_ATTRIBUT", "TEXT")


@pytest.mark.parametrize(
    ("layer", "wkt", "values", "message"),
    [
        ("BATIMENT", box(1, 1, 2, 2), {"TEX": "x"}, "layer BATIMENT, row 1, field DUR: the standard requires"),
        (
            "SUBDFISC",
            box(1, 1, 2, 2),
            {"TEX": "ab"},
            "layer SUBDFISC, row 1, field TEX: the value has 2 characters",
        ),
        ("VOIEP", "POINT (1 1)", {"TEX": "Ωmega"}, "layer VOIEP, row 1, field TEX: the character 'Ω'"),
        ("VOIEP", "POINT (1 1)", {"TEX": "a\r\nEOMT 00:"}, "layer VOIEP, row 1, field TEX: the character"),
        ("VOIEP", box(1, 1, 2, 2), {"TEX": "a"}, "layer VOIEP, row 1.*is not a point"),
        ("PARCELLE", box(1, 1, 2, 2), {"IDU": "../../../etc"}, "layer PARCELLE, row 1.*field IDU"),
        ("routes", "POINT (1 1)", {}, "layer routes is not a class.*SOURCE COMMUNE PARCELLE BATIMENT"),
    ],
)
def test_a_fault_names_the_layer_the_feature_and_the_field(tmp_path, layer, wkt, values, message):
    with pytest.raises(RuntimeError, match=message):
        written(tmp_path / "out", hamlet() | {layer: [(wkt, values)]})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("epsg", "message"), [(4326, "EPSG:4326, a CRS that the standard lacks"), (None, "has no CRS")]
)
def test_a_crs_that_the_standard_lacks(tmp_path, epsg, message):
    with pytest.raises(RuntimeError, match=message):
        write(EDIGEO, tmp_path / "out", source(hamlet(), epsg))


def test_what_the_standard_lacks_is_kept_with_a_warning(tmp_path, warnings):
    written(
        tmp_path,
        hamlet() | {"BATIMENT": [(box(1, 1, 2, 2), {"DUR": "07", "floors": 2, "FEUILLE": "../x", "TEX": "Cœur"})]},
    )
    (building,) = rows(open_(tmp_path), "BATIMENT")
    assert [building[name] for name in ("DUR", "FLOORS", "FEUILLE", "TEX")] == ["07", 2, "25123000AB01", "Cœur"]
    assert all(any(f"field {name}" in warning for warning in warnings) for name in ("DUR", "floors", "FEUILLE", "TEX"))
    assert errors(tmp_path) == []


def by_sheet(path):
    """Less what a GeoPackage cannot keep: the sign of a zero, and the date that each sheet gives to its commune."""
    found = snapshot(open_(path, MERGE="NO"))
    found["COMMUNE"] = Counter((row["FEUILLE"], row["wkt"] is None) for row in rows(open_(path, MERGE="NO"), "COMMUNE"))
    labels = found["ECRITURE_ATTRIBUT"].elements()
    return found | {"ECRITURE_ATTRIBUT": Counter((values.replace("-0.0)", "0.0)"), shape) for values, shape in labels)}


def without_field(plan, name):
    for layer in layers(plan):
        if (index := layer.FindFieldIndex(name, True)) >= 0:
            layer.DeleteField(index)


@pytest.mark.parametrize("lot", real("edigeo/*"))
@pytest.mark.parametrize("form", ["merged", "without FEUILLES", "not merged"])
def test_each_real_sheet_comes_back_as_it_was(tmp_path, lot, form):
    plan = gdal.VectorTranslate("", open_(lot, MERGE="NO" if form == "not merged" else "YES"), format="Memory")
    if form == "without FEUILLES":
        without_field(plan, "FEUILLES")
    out = write(EDIGEO, tmp_path / "out", plan)
    assert by_sheet(out) == by_sheet(lot)
    old, new = ({finding["code"] for finding in check(path)} for path in (lot, out))
    assert new <= old


def test_the_schema_has_what_the_administrations_has(tmp_path):
    files = written(tmp_path)
    schema, dictionary = decode(files["EDAB01SE.SCD"]), decode(files["EDAB01SE.DIC"])
    assert "KNDSA:ILI" in schema and "KNDSA:BET" in schema
    assert "ID_N_ATT_SUPF\nCANSN:10\nCADSN:2\n" in schema
    assert dictionary.split("ID_N_ATT_PPLN")[1].split("RTYSA")[0].count("AVLSA") == 25


def test_etalabs_layers_need_no_sql(tmp_path):
    parcel = {"commune": "01053", "prefixe": "000", "section": "A", "contenance": 81, "created": "2008-08-07"}
    tables = {
        "cadastre-01053-parcelles": [
            (box(0, 0, 9, 9), parcel | {"id": "010530000A0007", "numero": "7", "arpente": 1}),
            (box(9, 0, 18, 9), parcel | {"numero": "8", "arpente": 0}),
        ],
        "batiments": [(box(11, 2, 14, 5), {"type": "02", "nom": "Mairie", "commune": "01053"})],
    }
    out = write(EDIGEO, tmp_path / "out", source(tables))
    found = [[row[name] for name in ("ID", "TEX", "SUPF", "COAR", "CREATED")] for row in rows(open_(out), "PARCELLE")]
    assert found == [["010530000A0007", "7", 81, "A", "2008/08/07"], ["010530000A0008", "8", 81, None, "2008/08/07"]]
    (building,) = rows(open_(out), "BATIMENT")
    assert [building[name] for name in ("DUR", "TEX", "PARCELLES")] == ["02", "Mairie", "010530000A0008"]
    assert errors(out) == []


def test_the_command_that_an_unknown_layer_gets_works(tmp_path):
    write("GPKG", tmp_path / "in.gpkg", source({"mes terrains": [(box(0, 0, 9, 9), {"ref": "25123000AB0001"})]}))
    refusal = run("ogr2ogr", "-f", EDIGEO, "out", "in.gpkg", status=1, cwd=tmp_path).stderr
    command = refusal.split("run: ")[1].splitlines()[0].replace("OUT SOURCE", "out in.gpkg")
    run(*shlex.split(command), cwd=tmp_path)
    assert column(open_(tmp_path / "out"), "PARCELLE", "ID") == ["25123000AB0001"]


def test_neighbours_share_a_tight_curve_with_points_10_cm_apart(tmp_path):
    tables = parcels(
        ("123000AB0001", "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,0.5 0.5,0 1),(0 1,-5 1,-5 0,0 0)))"),
        ("123000AB0002", "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 1,0.5 0.5,0 0),(0 0,0 -2,5 0,0 3,0 1)))"),
    )
    assert b"PARCELLE" in written(tmp_path, tables)["EDAB01T1.VEC"]
    (ring,) = paths(rows(open_(tmp_path), "PARCELLE")[0]["shape"])
    assert len(ring) > 12 and min(math.dist(*step) for step in pairwise(ring)) >= 0.1


@pytest.mark.parametrize("lot", [VILLAGE, *real("edigeo/*-[12]*")], ids=lambda lot: lot and lot.name)
def test_decimals_gives_centimetres_and_sound_topology_after_a_reprojection(tmp_path, lot):
    before = open_(lot, TARGET_CRS="EPSG:3946")
    out = write(EDIGEO, tmp_path / "out", before, DECIMALS=2)
    after = open_(out)
    shapes = [row["shape"] for layer in layers(after) for row in rows(after, layer.GetName()) if row["shape"]]
    assert all(round(value, 2) == value for shape in shapes for path in paths(shape) for at in path for value in at)
    assert all(b"PARCELLE" in content for name, content in files_of(out).items() if name.endswith("T1.VEC"))
    assert all(shape.IsValid() for shape in shapes)
    assert column(after, "BATIMENT", "PARCELLES") == column(before, "BATIMENT", "PARCELLES")


def communes(*codes):
    """A row of communes, each with a parcel and a building that says nothing of where it is."""
    return {
        "PARCELLE": [(box(100 * n, 0, 100 * n + 100, 90), {"ID": f"{code}000AB0001"}) for n, code in enumerate(codes)],
        "BATIMENT": [(box(100 * n + 90, 5, 100 * n + 95, 9), {"DUR": "01"}) for n in reversed(range(len(codes)))],
    }


def test_communes_with_one_number_are_never_one_lot(tmp_path):
    out = write(EDIGEO, tmp_path / "out", source(communes("25123", "39123")))
    assert column(open_(out), "BATIMENT", "PARCELLES") == ["25123000AB0001", "39123000AB0001"]
    with pytest.raises(RuntimeError, match="the communes 25123 and 39123 both have a sheet 25123000AB01"):
        write(EDIGEO, tmp_path / "one", source(communes("25123", "39123")), DEPARTEMENT="25")


def test_neither_threads_nor_spilling_change_the_output_or_the_warnings(tmp_path, warnings):
    tables = communes(*(f"25{number}" for number in range(140, 100, -1)))
    results = []
    for threads, memory in [("1", "64"), ("4", "0")]:
        with configured(GDAL_NUM_THREADS=threads, ARPENT_MEMORY_MB=memory):
            results.append((files_of(write(EDIGEO, tmp_path / threads, source(tables))), list(warnings)))
        warnings.clear()
    assert results[0] == results[1] and len(results[0][0]) == 400
    assert results[0][1][0].endswith("25110000AB01 and 30 more")


@pytest.mark.parametrize("lot", real("edigeo/commune-*"))
def test_a_commune_in_the_legacy_schema_has_each_object_in_its_sheets(tmp_path, lot):
    after = open_(write(EDIGEO, tmp_path / "out", open_(lot, SCHEMA="LEGACY"), DEPARTEMENT="25"), MERGE="NO")
    before = open_(lot, MERGE="NO")
    for layer in "COMMUNE", "PARCELLE", "BATIMENT", "BORNE", "ZONCOMMUNI", "ECRITURE_ATTRIBUT":
        old, new = ({(row["FEUILLE"], row["OBJECT_RID"]) for row in rows(it, layer)} for it in (before, after))
        assert old == new, layer
