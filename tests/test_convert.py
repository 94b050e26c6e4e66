"""`arpent convert`, held to GDAL."""

import contextlib
import json
import os
import pty
import resource
import signal
import sqlite3
import subprocess

import pytest
from osgeo import gdal, ogr, osr
from support import (
    ARPENT,
    EDIGEO,
    PYTHON,
    ROOT,
    SDTS,
    VILLAGE,
    add_layer,
    box,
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

TRANSFER = ROOT / "samples/village-sdts-v1.tar.bz2"


def convert(origin, out, *arguments, **how):
    run(ARPENT, "convert", origin, out, *arguments, **how)
    return out


def refusal(*arguments, **how):
    return run(ARPENT, "convert", "--lang=en", *arguments, status=2, **how).stderr


def sql(path, query):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(query).fetchall()


def edit(path, *statements):
    """Through GDAL, which has the functions that the triggers call."""
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    for statement in statements:
        dataset.ExecuteSQL(statement)


def content(path):
    """All that GDAL shows of a GeoPackage, but its styles and the mapping tables that newer versions list."""
    dataset = open_(path, "GPKG")
    found = {"metadata": dataset.GetMetadata()}
    for layer in layers(dataset):
        crs, name = layer.GetSpatialRef(), layer.GetName()
        domains = [dataset.GetFieldDomain(it.GetDomainName()) for it in layer.schema if it.GetDomainName()]
        features = rows(dataset, name)
        found[name] = {
            "type": layer.GetGeomType(),
            "crs": crs and crs.GetAuthorityCode(None),
            "fields": [(it.name, it.type, it.GetSubType(), it.width, it.GetDomainName()) for it in layer.schema],
            "domains": [it.GetEnumeration() for it in domains if it.GetDomainType() == ogr.OFDT_CODED],
            "count": layer.GetFeatureCount(),
            "extent": layer.GetExtent(can_return_null=True) if crs else None,
            "fids": [feature.GetFID() for feature in layer],
            "rows": [{**row, "shape": row["shape"] and row["shape"].ExportToIsoWkb()} for row in features],
        }
    return {name: it for name, it in found.items() if name != "layer_styles" and not name.startswith("arpent_mapping_")}


def assert_valid(path):
    run(PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", "--extra", "--warning-as-error", path)
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    for table, column in sql(path, "SELECT table_name, column_name FROM gpkg_geometry_columns"):
        assert sql(path, f"SELECT rtreecheck('rtree_{table}_{column}')") == [("ok",)]


def put_lists_in_json(dataset, expected):
    """GDAL 3.6 writes a list as `(2:a,b)`, which cannot be read back. Later ones write JSON, as we do."""
    for layer in layers(dataset):
        table = expected[layer.GetName()]
        for index, field in enumerate(layer.schema):
            if field.type in (ogr.OFTStringList, ogr.OFTIntegerList, ogr.OFTInteger64List):
                table["fields"][index] = (field.name, ogr.OFTString, ogr.OFSTJSON, 0, "")
                for row, original in zip(table["rows"], rows(dataset, layer.GetName()), strict=True):
                    items = original[field.name]
                    row[field.name] = items and f"[ {json.dumps(items)[1:-1]} ]"


def assert_like_ogr2ogr(origin, folder, **options):
    ours = convert(origin, folder / "ours.gpkg", *(f"--oo={name}={value}" for name, value in options.items()))
    dataset = gdal.OpenEx(str(origin), gdal.OF_VECTOR, open_options=[f"{k}={v}" for k, v in options.items()])
    found, expected = content(ours), content(write("GPKG", folder / "theirs.gpkg", dataset))
    put_lists_in_json(dataset, expected)
    assert found.keys() == expected.keys()
    for name in expected:
        assert found[name] == expected[name], name
    assert_valid(ours)
    return ours


@pytest.fixture
def plan(tmp_path):
    return convert(VILLAGE, tmp_path / "plan.gpkg")


@pytest.mark.parametrize("origin", [VILLAGE, TRANSFER, *real("edigeo/*"), *real("sdts/[gt]*"), *real("sdts/*-hy")])
def test_it_holds_what_ogr2ogr_gives(tmp_path, origin):
    assert_like_ogr2ogr(origin, tmp_path)


def test_open_options_are_the_drivers(tmp_path):
    assert "PARCELLE_id" in content(assert_like_ogr2ogr(VILLAGE, tmp_path, SCHEMA="LEGACY", DEPARTEMENT="39"))


def every_type():
    shapes = [
        "POINT Z (1 2 3)",
        "CIRCULARSTRING (0 0,1 1,2 0)",
        "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,1 1,2 0),(2 0,0 0)))",
        "GEOMETRYCOLLECTION (POINT (5 5),LINESTRING (0 0,3 4))",
    ]
    dataset = source({"shapes": [(wkt, {}) for wkt in [*shapes, None]]}, 32618)
    layer = dataset.CreateLayer("values", None, ogr.wkbNone)
    values = [
        (ogr.OFTInteger, ogr.OFSTBoolean, 1),
        (ogr.OFTInteger, ogr.OFSTInt16, -7),
        (ogr.OFTInteger, ogr.OFSTNone, 2**31 - 1),
        (ogr.OFTInteger64, ogr.OFSTNone, 2**62 + 1),
        (ogr.OFTReal, ogr.OFSTFloat32, 0.5),
        (ogr.OFTReal, ogr.OFSTNone, 0.1),
        (ogr.OFTString, ogr.OFSTNone, "l'été"),
        (ogr.OFTString, ogr.OFSTNone, ""),
        (ogr.OFTString, ogr.OFSTJSON, '{"a": 1}'),
        (ogr.OFTDate, ogr.OFSTNone, "1807/09/15"),
        (ogr.OFTTime, ogr.OFSTNone, "10:20:30"),
        (ogr.OFTDateTime, ogr.OFSTNone, "2026/01/31 10:20:30.250+00"),
        (ogr.OFTBinary, ogr.OFSTNone, "00FF"),
    ]
    for number, (kind, subtype, _) in enumerate(values):
        field = ogr.FieldDefn(f"F{number}", kind)
        field.SetSubType(subtype)
        field.SetWidth(9 if number == 6 else 0)
        field.SetDomainName("small" if number == 2 else "")
        layer.CreateField(field)
    dataset.AddFieldDomain(ogr.CreateRangeFieldDomain("small", "", ogr.OFTInteger, 0, 1, True, 9, False))
    feature = ogr.Feature(layer.GetLayerDefn())
    for number, (kind, _, value) in enumerate(values):
        (feature.SetFieldBinaryFromHexString if kind == ogr.OFTBinary else feature.SetField)(f"F{number}", value)
    layer.CreateFeature(feature)
    layer.CreateFeature(ogr.Feature(layer.GetLayerDefn()))
    return dataset


@pytest.mark.parametrize("driver", [SDTS, "GPKG"])
def test_every_type_of_field_and_of_geometry(tmp_path, driver):
    origin = write(driver, tmp_path / ("in.gpkg" if driver == "GPKG" else "in"), every_type())
    converted = open_(assert_like_ogr2ogr(origin, tmp_path), "GPKG")
    domain = converted.GetFieldDomain("small")
    assert (domain.GetMinAsDouble(), domain.GetMaxAsDouble(), domain.IsMaxInclusive()) == (1, 9, False)


def test_lists_become_json(tmp_path):
    dataset = source({})
    layer = dataset.CreateLayer("lists", None, ogr.wkbNone)
    layer.CreateField(ogr.FieldDefn("words", ogr.OFTStringList))
    layer.CreateField(ogr.FieldDefn("reals", ogr.OFTRealList))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["words"], feature["reals"] = ['a"', "é,"], [0.1, 2.0]
    layer.CreateFeature(feature)
    out = convert(write(SDTS, tmp_path / "in", dataset), tmp_path / "out.gpkg")
    assert [*map(json.loads, *sql(out, "SELECT words, reals FROM lists"))] == [['a"', "é,"], [0.1, 2.0]]


@pytest.mark.parametrize("code", [2154, 3950, 27572, 2970, 2975, 4471, 5490, 4267, 26716, 3088, 32701, 32161])
def test_a_system_is_defined_in_full(tmp_path, code):
    origin = write(SDTS, tmp_path / "in", source({"points": [("POINT (1 2)", {})]}, code))
    out = convert(origin, tmp_path / "out.gpkg")
    [(wkt,)] = sql(out, f"SELECT definition FROM gpkg_spatial_ref_sys WHERE srs_id = {code}")
    written = osr.SpatialReference(wkt)
    assert written.IsSame(system(code), ["CRITERION=EQUIVALENT", "IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"])


def test_a_system_without_a_code_is_kept(tmp_path):
    crs = osr.SpatialReference()
    crs.ImportFromProj4("+proj=tmerc +lon_0=5.123 +ellps=GRS80")
    dataset = source({})
    dataset.CreateLayer("empty", crs, ogr.wkbPoint)
    out = open_(convert(write("GPKG", tmp_path / "in.gpkg", dataset), tmp_path / "out.gpkg"), "GPKG")
    assert out.GetLayerByName("empty").GetSpatialRef().IsSame(crs)


def test_ids_and_links_are_indexed_and_described(plan):
    for table, field in [("PARCELLE", "ID"), ("BATIMENT", "UID"), ("BATIMENT_PARCELLE", "PARENT_UID")]:
        assert "USING INDEX" in sql(plan, f"EXPLAIN QUERY PLAN SELECT * FROM {table} WHERE {field} = 'x'")[0][3]
    assert ("Type de bâtiment",) in sql(plan, "SELECT name FROM gpkg_data_columns WHERE column_name = 'DUR'")

    def pairs(dataset):
        found = map(dataset.GetRelationship, dataset.GetRelationshipNames())
        return sorted((it.GetLeftTableName(), it.GetRightTableName(), it.GetLeftTableFields()) for it in found)

    assert ("PARCELLE", "BATIMENT", ["UID"]) in pairs(open_(plan, "GPKG"))
    again = convert(plan, plan.with_name("again.gpkg"))
    assert pairs(open_(again, "GPKG")) == pairs(open_(plan, "GPKG")) == pairs(open_(VILLAGE))
    assert content(again) == content(plan)


def test_it_stays_true_when_it_is_edited(plan):
    dataset = gdal.OpenEx(str(plan), gdal.OF_VECTOR | gdal.OF_UPDATE)
    parcels = dataset.GetLayerByName("PARCELLE")
    moved = parcels.GetFeature(2)
    moved.SetGeometry(ogr.ForceToMultiPolygon(ogr.CreateGeometryFromWkt(box(0, 0, 5, 5))))
    parcels.SetFeature(moved)
    moved.SetFID(ogr.NullFID)
    parcels.CreateFeature(moved)
    parcels.DeleteFeature(1)
    parcels.DeleteFeature(3)
    del parcels, dataset
    edit(
        plan,
        "DELETE FROM BATIMENT_PARCELLE WHERE fid = 1",
        "UPDATE BATIMENT_PARCELLE SET PARENT_UID = 'x' WHERE fid = 2",
    )
    assert_valid(plan)
    assert sql(plan, "SELECT id FROM rtree_PARCELLE_geom WHERE maxx < 10 ORDER BY id") == [(2,), (34,)]
    assert sql(plan, "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = 'PARCELLE'") == [(32,)]
    [(mapping,)] = sql(
        plan,
        "SELECT mapping_table_name FROM gpkgext_relations "
        "WHERE base_table_name = 'PARCELLE' AND related_table_name = 'BATIMENT'",
    )
    assert sql(plan, f"SELECT * FROM {mapping}") == sql(
        plan, "SELECT fid, PARENT_UID, CHILD_UID FROM BATIMENT_PARCELLE"
    )
    edit(plan, "DELLAYER:BATIMENT_PARCELLE", "DELLAYER:BORNE", "ALTER TABLE PARCELLE RENAME COLUMN TEX TO WORD")
    assert "WORD" in rows(open_(convert(plan, plan.with_name("again.gpkg")), "GPKG"), "PARCELLE")[0]


@pytest.mark.parametrize("maker", ["arpent", "ogr2ogr"])
@pytest.mark.parametrize(("name", "driver"), [("edigeo", EDIGEO), ("sdts", SDTS)])
def test_an_edited_geopackage_is_written_as_the_drivers_write_it(tmp_path, maker, name, driver):
    plan = tmp_path / "plan.gpkg"
    convert(VILLAGE, plan) if maker == "arpent" else write("GPKG", plan, open_(VILLAGE))
    edit(plan, "UPDATE PARCELLE SET SUPF = 1234 WHERE fid = 5", "DELETE FROM BORNE WHERE fid = 1")
    ours = convert(plan, tmp_path / "ours", "--to", name, "--co", "DATE=2026-01-15")
    if maker == "arpent":
        edit(plan, "DELLAYER:layer_styles")
    theirs = write(driver, tmp_path / "theirs", open_(plan, "GPKG"))
    assert snapshot(open_(ours, driver)) == snapshot(open_(theirs, driver))
    assert 1234 in [row["SUPF"] for row in rows(open_(ours, driver), "PARCELLE")]


def system(code):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


@pytest.mark.parametrize("zone", range(3942, 3951))
def test_reprojection_agrees_with_proj_all_over_france(tmp_path, zone):
    places = [
        (east, north) for east in range(100_000, 1_300_000, 230_000) for north in range(6_000_000, 7_200_000, 220_000)
    ]
    national = write("GPKG", tmp_path / "93.gpkg", source({"places": [(f"POINT ({x} {y})", {}) for x, y in places]}))
    conic = convert(national, tmp_path / "cc.gpkg", "--oo", f"TARGET_CRS=EPSG:{zone}")
    back = convert(conic, tmp_path / "back.gpkg", "--oo", "TARGET_CRS=EPSG:2154")
    expected = osr.CoordinateTransformation(system(2154), system(zone)).TransformPoints(places)
    for path, points in [(conic, expected), (back, places)]:
        for row, point in zip(rows(open_(path, "GPKG"), "places"), points, strict=True):
            assert row["shape"].GetPoint_2D() == pytest.approx(point[:2], abs=1e-5, rel=0)


def test_lots_are_reprojected_as_the_plugin_does_it(tmp_path):
    ours = open_(convert(VILLAGE, tmp_path / "cc.gpkg", "--oo=TARGET_CRS=EPSG:3946", "--oo=EDGE_MATCH=REPORT"), "GPKG")
    assert ours.GetLayerByName("PARCELLE").GetSpatialRef().GetAuthorityCode(None) == "3946"
    for found, wanted in zip(
        rows(ours, "PARCELLE"), rows(open_(VILLAGE, TARGET_CRS="EPSG:3946"), "PARCELLE"), strict=True
    ):
        assert paths(found["shape"])[0][0] == pytest.approx(paths(wanted["shape"])[0][0], abs=1e-5, rel=0)


def test_lots_are_written_in_the_zone_that_a_geopackage_is_moved_to(plan):
    lots = open_(convert(plan, plan.with_name("lots"), "--to=edigeo", "--oo=TARGET_CRS=EPSG:3946"))
    assert lots.GetMetadataItem("GEO_REL") == "RGF93CC46"
    expected = open_(VILLAGE, TARGET_CRS="EPSG:3946")
    extents = [dataset.GetLayerByName("PARCELLE").GetExtent() for dataset in (lots, expected)]
    assert extents[0] == pytest.approx(extents[1], abs=0.01, rel=0)


@pytest.mark.parametrize("origin", real("edigeo/lambert2-2008"))
def test_any_system_may_be_its_own_target(tmp_path, origin):
    code = layers(open_(origin))[0].GetSpatialRef().GetAuthorityCode(None)
    same = convert(origin, tmp_path / "same.gpkg", f"--oo=TARGET_CRS=EPSG:{code}")
    assert content(same) == content(convert(origin, tmp_path / "plain.gpkg"))


def test_another_system_is_left_to_ogr2ogr(tmp_path):
    assert "ogr2ogr -t_srs EPSG:4326 " in refusal(VILLAGE, tmp_path / "x.gpkg", "--oo", "TARGET_CRS=EPSG:4326")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan.gpkg"], "add --overwrite"),
        (["plan.shp"], "end the name in .gpkg"),
        (["plan.db", "--to=gpkg"], "ends in .gpkg"),
        (["nowhere/plan.gpkg"], "its folder does not exist"),
        (["new.gpkg", "--co=ENCODING=UTF-8"], "no creation option ENCODING"),
        (["new.gpkg", "--co=DATE=soon"], "DATE=soon"),
        (["new", "--to=edigeo", "--co=DATE=soon"], "soon"),
        (["new.gpkg", "--oo=TARGET_CRS=EPSG:1"], "use an EPSG code"),
    ],
)
def test_mistakes_are_told_before_the_source_is_looked_at(plan, arguments, words):
    before = files_of(plan.parent)
    assert words in refusal("no-such-source", *arguments, cwd=plan.parent)
    assert files_of(plan.parent) == before


def test_the_source_is_never_replaced(plan):
    (plan.parent / "all").mkdir()
    lots = convert(plan, plan.parent / "all" / "lots", "--to=edigeo")
    (link := plan.with_name("link.gpkg")).symlink_to(plan)
    before = files_of(plan.parent)
    inner = next(path for path in lots.rglob("*") if path.is_file())
    for origin, out, to in [
        (plan, link, "gpkg"),
        (lots, lots, "edigeo"),
        (inner, lots, "edigeo"),
        (lots.parent, lots, "edigeo"),
    ]:
        assert "what is being read" in refusal(origin, out, "--to", to, "--overwrite")
    assert files_of(plan.parent) == before


def test_a_file_that_is_being_edited_is_read_but_not_replaced(plan):
    with contextlib.closing(sqlite3.connect(plan)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; DELETE FROM PARCELLE WHERE fid > 2")
        assert "another program has it open" in refusal(VILLAGE, plan, "--overwrite")
        assert content(convert(plan, plan.with_name("copy.gpkg")))["PARCELLE"]["count"] == 2


def test_the_log_of_a_crashed_editor_does_not_ruin_the_new_file(plan):
    crash = "import os, sqlite3, sys; (db := sqlite3.connect(sys.argv[1])).executescript(sys.argv[2]); os._exit(0)"
    run(PYTHON, "-c", crash, plan, "PRAGMA journal_mode = WAL; DELETE FROM PARCELLE")
    assert plan.with_name("plan.gpkg-wal").stat().st_size > 0
    convert(VILLAGE, plan, "--overwrite")
    assert list(files_of(plan.parent)) == ["plan.gpkg"] and content(plan)["PARCELLE"]["count"] == 33


def test_a_disk_that_fills_leaves_the_earlier_output(plan):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    before = files_of(plan.parent)
    assert "plan.gpkg is not written" in refusal(VILLAGE, plan, "--overwrite", preexec_fn=limit)
    assert files_of(plan.parent) == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_earlier_output(plan, stop):
    large = write("GPKG", plan.with_name("large.gpkg"), source({"rows": [(None, {"UID": "a"})]}))
    edit(
        large,
        "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 300000) INSERT INTO rows (UID) SELECT i FROM n",
    )
    before = files_of(plan.parent)
    command = [ARPENT, "convert", large, plan, "--overwrite", "--progress=json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        lines = map(json.loads, process.stdout)
        next(line for line in lines if line["stage"] == "writing")
        process.send_signal(stop)
        assert list(lines)[-1]["kind"] == "cancelled"
    assert process.returncode == 2 and files_of(plan.parent) == before


@pytest.mark.parametrize("origin", real("edigeo/commune-*"))
def test_progress_and_the_summary_for_programs(tmp_path, origin):
    done = run(ARPENT, "convert", origin, tmp_path / "plan.gpkg", "--progress=json", env={"LC_ALL": "fr_FR.UTF-8"})
    *steps, last = map(json.loads, done.stdout.splitlines())
    places = [(["reading", "writing"].index(step["stage"]), step["fraction"]) for step in steps]
    assert places == sorted(places) and {(0, 1), (1, 1)} <= set(places)
    dataset = open_(origin)
    spatial = [it for it in layers(dataset) if it.GetGeomType() != ogr.wkbNone and it.GetName() != "FINDINGS"]
    assert (last["stage"], last["sheets"], last["objects"]) == ("done", 8, sum(map(len, spatial)))
    assert sum(last["findings"].values()) == len(rows(dataset, "FINDINGS")) and last["message"].startswith("Wrote")


def test_an_error_for_programs_is_in_the_chosen_language(tmp_path):
    done = run(ARPENT, "convert", "absent", "x.gpkg", "--progress=json", "--lang=fr", status=2, cwd=tmp_path)
    assert json.loads(done.stdout) == {"stage": "failed", "kind": "io", "message": "absent n'existe pas"}


def test_the_bar_is_only_for_a_terminal(tmp_path):
    piped = run(ARPENT, "convert", "--lang=en", VILLAGE, tmp_path / "a.gpkg")
    assert "sheets: 1\n" in piped.stdout and "%" not in piped.stderr
    screen, terminal = pty.openpty()
    command = [ARPENT, "convert", "--lang=fr", VILLAGE, tmp_path / "b.gpkg"]
    subprocess.run(command, stdout=terminal, stderr=terminal, env={**os.environ, "TERM": "xterm"}, check=True)
    shown = os.read(screen, 1 << 16).decode()
    os.close(screen), os.close(terminal)
    assert "Écriture" in shown and "%" in shown and "feuilles : 1" in shown


def test_a_date_makes_the_bytes_reproducible(tmp_path):
    one, other = (
        convert(VILLAGE, tmp_path / f"{threads}.gpkg", "--co=DATE=2026-01-15", env={"GDAL_NUM_THREADS": threads})
        for threads in "14"
    )
    assert one.read_bytes() == other.read_bytes()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("UPDATE PARCELLE SET SUPF = 'large' WHERE fid = 7", 'layer PARCELLE, feature 7: SUPF holds "large"'),
        ("UPDATE BORNE SET CREATED = '2026-02-30' WHERE fid = 2", "layer BORNE, feature 2: CREATED"),
        ("UPDATE PARCELLE SET geom = substr(geom, 1, 70) WHERE fid = 3", "feature 3: its geometry is damaged"),
        ("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('gone', 'attributes')", "no such table: gone"),
    ],
)
def test_damage_is_placed(plan, damage, words):
    edit(plan, damage)
    assert words in refusal(plan, plan.with_name("out.gpkg"))


@pytest.mark.parametrize("length", [0, 10, 5000, 200_000])
def test_a_cut_geopackage_is_refused(plan, length):
    plan.write_bytes(plan.read_bytes()[:length])
    assert "plan.gpkg cannot be read as a GeoPackage" in refusal(plan, plan.with_name("out.gpkg"))


def test_what_is_not_kept_is_told(tmp_path):
    dataset = source({})
    add_layer(dataset, "route", [("LINESTRING M (0 0 5,1 1 6)", {})])
    origin = write("GPKG", tmp_path / "in.gpkg", dataset)
    said = run(ARPENT, "convert", "--lang=en", origin, tmp_path / "out.gpkg", "--oo=DEPARTEMENT=25").stderr
    assert "M values of layer route" in said and "DEPARTEMENT has no effect" in said
    assert rows(open_(tmp_path / "out.gpkg", "GPKG"), "route")[0]["wkt"] == "LINESTRING (0 0,1 1)"
