"""SCHEMA=LEGACY against GDAL's own driver."""

import sqlite3

import pytest
from lots import unpack
from osgeo import gdal
from support import VILLAGE, column, configured, layers, open_, real, run, save

SETTINGS = [
    {},
    {"CREATE_LABEL_LAYERS": "NO", "SORT_FOR_QGIS": "NO"},
    {"FONT_SIZE_FACTOR": "3.3", "INCLUDE_FONT_FAMILY": "NO", "RECODE_TO_UTF8": "NO"},
]


def thf_of(path, folder):
    return next(save(unpack(path), folder).glob("*.THF"))


def all_but_geometry(dataset):
    def row(feature):
        values = [
            feature.IsFieldSet(field) and feature.GetFieldAsString(field) for field in range(feature.GetFieldCount())
        ]
        return feature.GetFID(), values, feature.GetStyleString()

    def head(layer):
        fields = [(field.name, field.type, field.width) for field in layer.schema]
        return layer.GetName(), layer.GetGeomType(), fields

    return [(head(layer), [row(feature) for feature in layer]) for layer in layers(dataset)]


@pytest.mark.parametrize("settings", SETTINGS, ids=["defaults", "layers", "text"])
@pytest.mark.parametrize("path", [VILLAGE, *real("edigeo/[!c]*"), *real("edigeo/commune-*/*")])
def test_all_but_geometry_is_the_same(tmp_path, path, settings):
    thf = thf_of(path, tmp_path)
    with configured(**{f"OGR_EDIGEO_{name}": value for name, value in settings.items()}):
        ours = all_but_geometry(open_(thf, **({} if settings else {"SCHEMA": "LEGACY"})))
        theirs = all_but_geometry(gdal.OpenEx(str(thf), gdal.OF_VECTOR, ["EDIGEO"]))
    assert [head for head, _ in ours] == [head for head, _ in theirs]
    for mine, other in zip(ours, theirs, strict=True):
        assert mine == other


def test_the_call_of_the_qgis_cadastre_plugin(tmp_path):
    def tables(name, env):
        options = "-f SQLite -append -nlt GEOMETRY -lco GEOMETRY_NAME=geom --config OGR_EDIGEO_CREATE_LABEL_LAYERS NO"
        for _ in range(2):
            run("ogr2ogr", *options.split(), "-a_srs", "EPSG:2154", tmp_path / name, thf, env=env)
        database = sqlite3.connect(tmp_path / name)
        database.row_factory = sqlite3.Row
        names = [row[0] for row in database.execute("SELECT f_table_name FROM geometry_columns")]
        return {
            name: [dict(row) | {"geom": row["geom"][1]} for row in database.execute(f"SELECT * FROM {name}")]
            for name in names
        }

    thf = thf_of(VILLAGE, tmp_path / "lot")
    ours = tables("ours.sqlite", {})
    assert ours == tables("theirs.sqlite", {"GDAL_SKIP": "EDIGEO_PCI"}) and len(ours["parcelle_id"]) == 66


def test_a_legacy_name_gives_the_legacy_layer_in_either_schema():
    village = open_(VILLAGE)
    assert column(village, "PARCELLE_id", "CREAT_DATE")[0] == 20260115
    assert column(village, "PARCELLE_id_LABEL", "OGR_ATR_VAL")[0] == "1"
    assert village.GetLayerByName("NOTHING_id") is None
