"""The contract of an OGR layer, and what the plugin must leave to other drivers."""

import os
import random

import pytest
import transfers
from lots import Lot, pack, square, unpack
from osgeo import gdal, ogr
from support import ROOT, SDTS, VILLAGE, box, layers, open_, real, rows, run, save, snapshot, source, write


@pytest.fixture
def grid(tmp_path):
    lot = Lot()
    for number in range(900):
        lot.parcel(f"123000AB{number:04}", square(number % 30 * 2, number // 30 * 2, 1), SUPF=float(number))
    dataset = open_(save(lot.files(), tmp_path))
    yield dataset.GetLayer(0)


def test_count_extent_and_random_access(grid):
    assert (grid.GetFeatureCount(), grid.GetExtent(), grid.GetFeature(899)["SUPF"]) == (900, (0, 59, 0, 59), 899)
    grid.SetNextByIndex(500)
    assert grid.GetNextFeature().GetFID() == 500


def test_filters_agree_with_a_scan_even_on_ignored_fields(grid):
    shapes, chance = [feature.geometry().Clone() for feature in grid], random.Random(1)
    grid.SetIgnoredFields(["SUPF", "OGR_GEOMETRY"])
    grid.SetAttributeFilter("SUPF >= 100")
    for _ in range(20):
        window = ogr.CreateGeometryFromWkt(f"POINT ({chance.uniform(0, 60)} {chance.uniform(0, 60)})").Buffer(6)
        grid.SetSpatialFilter(window)
        expected = [number for number, shape in enumerate(shapes) if number >= 100 and shape.Intersects(window)]
        assert [(feature.GetFID(), feature["SUPF"], feature.geometry()) for feature in grid] == [
            (n, None, None) for n in expected
        ]


def test_a_feature_owes_nothing_to_those_that_were_edited_or_deleted_before_it(tmp_path):
    chance, names = random.Random(2), [f"F{number}" for number in range(70)]
    written = [{name: chance.choice("abc") * chance.randrange(1, 50) for name in names} for _ in range(60)]
    write(SDTS, tmp_path / "wide", source({"WIDE": [("POINT (1 2)", values) for values in written]}))
    dataset, held = open_(tmp_path / "wide", SDTS), []
    for feature, values in zip(dataset.GetLayerByName("WIDE"), written, strict=True):
        assert {name: feature[name] for name in names} == values
        if chance.random() < 0.3:
            held.append((feature, values))
        else:
            feature.SetField(chance.choice(names), "z" * chance.randrange(99))
            feature.SetFieldNull(chance.choice(names))
            feature.UnsetField(chance.choice(names))
    assert held and all(feature[name] == values[name] for feature, values in held for name in names)


def test_sql_and_the_file_list(tmp_path):
    dataset = open_(save(unpack(VILLAGE), tmp_path) / "E000AB01.THF")
    result = dataset.ExecuteSQL("SELECT COUNT(*) AS n FROM BATIMENT WHERE DUR = '01'")
    assert (result.GetNextFeature()["n"], len(dataset.GetFileList())) == (19, 10)
    dataset.ReleaseResultSet(result)


def test_the_arrow_stream_equals_the_features():
    village = open_(VILLAGE)
    for layer in layers(village):
        assert layer.TestCapability("FastGetArrowStream")
        features, found = list(layer), []
        layer.ResetReading()
        stream = layer.GetArrowStreamAsNumPy(["MAX_FEATURES_IN_BATCH=7"])
        for batch in stream:
            found += [{name: values[row] for name, values in batch.items()} for row in range(len(batch["OGC_FID"]))]
        del stream
        assert [row["OGC_FID"] for row in found] == [feature.GetFID() for feature in features]
        for row, feature in zip(found, features, strict=True):
            for name, value in feature.items().items():
                given = row[name].decode() if isinstance(row[name], bytes) else row[name]
                assert value is None or given == value or str(given) == value.replace("/", "-"), name
            assert not feature.geometry() or bytes(row["wkb_geometry"]) == feature.geometry().ExportToIsoWkb()


def test_every_part_and_ring_of_a_shape_is_whole_and_has_the_crs(tmp_path):
    lot = Lot()
    holed = lot.face(lot.arc(square(0, 0, 9)), lot.arc(square(2, 2, 1)))
    lot.object("PARCELLE", holed, lot.face(lot.arc(square(20, 0, 2))), IDU="123000AB0001")
    dataset = open_(save(lot.files(), tmp_path))
    feature = dataset.GetLayer(0).GetNextFeature()
    shape = feature.geometry()
    polygons = list(shape)
    rings = [ring for polygon in polygons for ring in polygon]
    assert sorted(ring.Area() for ring in rings) == [1, 4, 81]
    assert (shape.GetGeometryType(), shape.Area(), shape.IsValid()) == (ogr.wkbMultiPolygon, 84, True)
    assert {part.GetSpatialReference().GetAuthorityCode(None) for part in [shape, *polygons, *rings]} == {"2154"}


def test_ogr2ogr_copies_everything_and_shows_progress(tmp_path):
    """From GDAL 3.8 on, this goes through the Arrow stream."""
    assert "100 - done" in run("ogr2ogr", "-progress", tmp_path / "plan.gpkg", VILLAGE).stdout
    village, copy = open_(VILLAGE), open_(tmp_path / "plan.gpkg", "GPKG")
    for name in (layer.GetName() for layer in layers(village)):
        plain = [[row | {"shape": 0, "style": 0} for row in rows(dataset, name)] for dataset in (village, copy)]
        assert plain[0] == plain[1]


@pytest.mark.parametrize("path", [VILLAGE, "transfer", *real("edigeo/75*"), *real("sdts/dlg-concord-rr")])
def test_gdals_conformance_program(tmp_path, path):
    program = os.environ.get("TEST_OGRSF") or run(ROOT / "scripts/build-test-ogrsf.sh").stdout.strip()
    path = save(transfers.drawing().files(), tmp_path) if path == "transfer" else path
    report = run(program, "-ro", path).stdout
    assert "ERROR" not in report and ("`EDIGEO_PCI'" in report or "`SDTS_CADD'" in report)


@pytest.mark.parametrize("prefix", ["/vsitar/", ""])
def test_the_path_that_qgis_passes(prefix):
    assert snapshot(open_(f"{prefix}{VILLAGE}")) == snapshot(open_(VILLAGE))


def test_update_mode_is_refused_without_an_error(warnings):
    with pytest.raises(RuntimeError, match="not recognized"):
        gdal.OpenEx(str(VILLAGE), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
    assert not [message for message in warnings if "not recognized" not in message]


def test_other_data_opens_as_before(tmp_path):
    folder = write("ESRI Shapefile", tmp_path / "shapes", source({"a": [(box(0, 0, 1, 1), {"n": 1})]}))
    save({"other.shp.zip": pack(unpack(folder), "zip"), "text.zip": pack({"a.txt": b"a"}, "zip")}, tmp_path)
    save({VILLAGE.name: VILLAGE.read_bytes()}, folder)
    for path in (folder, tmp_path / "other.shp.zip"):
        assert open_(path, "ESRI Shapefile").GetLayerCount() == 1
    with pytest.raises(RuntimeError, match="not recognized"):
        gdal.OpenEx(str(tmp_path / "text.zip"), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)


def test_a_raster_transfer_is_left_alone(tmp_path):
    raster = transfers.Transfer()
    raster.add("RSDF", OBRP="G2")
    save({**raster.files(), "all.tar": pack(raster.files(), "tar")}, tmp_path)
    for path in (tmp_path, tmp_path / "TESTCATD.DDF", tmp_path / "TESTIDEN.DDF", tmp_path / "all.tar"):
        with pytest.raises(RuntimeError, match="not recognized"):
            gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, [SDTS])
