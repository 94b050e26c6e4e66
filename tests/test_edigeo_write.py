"""Writing lots from features."""

import pytest
from lots import decode, hamlet, unpack, written
from osgeo import gdal, ogr
from support import EDIGEO, SDTS, VILLAGE, box, check, column, files_of, open_, rows, snapshot, source, write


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
    assert check(out) == [] and "123000AB0012, 123000AB0014" in warnings[0] and len(warnings) == 1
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
        ("BATIMENT", box(1, 1, 2, 2), {"TEX": "x"}, "layer BATIMENT, feature 0, field DUR: the standard requires"),
        (
            "SUBDFISC",
            box(1, 1, 2, 2),
            {"TEX": "ab"},
            "layer SUBDFISC, feature 0, field TEX: the value has 2 characters",
        ),
        ("VOIEP", "POINT (1 1)", {"TEX": "Ωmega"}, "layer VOIEP, feature 0, field TEX: the character 'Ω'"),
        ("VOIEP", "POINT (1 1)", {"TEX": "a\r\nEOMT 00:"}, "layer VOIEP, feature 0, field TEX: the character"),
        ("VOIEP", box(1, 1, 2, 2), {"TEX": "a"}, "layer VOIEP, feature 0.*is not a point"),
        ("PARCELLE", box(1, 1, 2, 2), {"IDU": "../../../etc"}, "layer PARCELLE, feature 0.*field IDU"),
        ("routes", "POINT (1 1)", {}, "layer routes is not a class"),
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
        hamlet() | {"BATIMENT": [(box(1, 1, 2, 2), {"DUR": "03", "floors": 2, "FEUILLE": "../x", "TEX": "Cœur"})]},
    )
    (building,) = rows(open_(tmp_path), "BATIMENT")
    assert [building[name] for name in ("DUR", "FLOORS", "FEUILLE", "TEX")] == ["03", 2, "25123000AB01", "Cœur"]
    assert all(any(f"field {name}" in warning for warning in warnings) for name in ("DUR", "floors", "FEUILLE", "TEX"))
    assert errors(tmp_path) == []
