"""Real lots and transfers, where they are at hand: see `DATA` in support.py."""

import lots
import pytest
from support import EDIGEO, SDTS, check, codes, column, layers, open_, real, rows, snapshot, write

# What the published files really have wrong.
KNOWN_ERRORS = {"edigeo-380030000A04": ["T016"], "lambert2-2008": ["G092", "G092"]}
TRANSFERS = [*real("sdts/dlg-[abcf]*"), *real("sdts/[gt]*")]


def errors(path):
    return [finding["code"] for finding in check(path) if finding["severity"] == "error"]


@pytest.mark.parametrize("path", real("edigeo/[!c]*") + real("edigeo/commune-*/*"))
def test_every_object_of_a_lot_is_there_and_valid(path):
    dataset = open_(path)
    objects = [row for layer in layers(dataset) for row in rows(dataset, layer.GetName()) if "OBJECT_RID" in row]
    assert len(objects) == sum(content.count(b"RTYSA03:FEA") for content in lots.unpack(path).values())
    assert all(row["shape"].IsValid() for row in objects if row["shape"] and "POLYGON" in row["wkt"])
    assert errors(path) == KNOWN_ERRORS.get(path.name, [])


@pytest.mark.parametrize("path", real("edigeo/commune-25354"))
def test_a_commune_is_merged(path):
    dataset = open_(path)
    expected = {
        "COMMUNE": 1,
        "PARCELLE": 511,
        "BATIMENT": 252,
        "BORNE": 1774,
        "ZONCOMMUNI": 52,
        "ECRITURE_ATTRIBUT": 1252,
        "BATIMENT_PARCELLE": 392,
    }
    assert {name: dataset.GetLayerByName(name).GetFeatureCount() for name in expected} == expected
    assert len({it for it in column(dataset, "PARCELLE", "ID") if len(it) == 14}) == 511


@pytest.mark.parametrize("path", real("edigeo/*"))
def test_a_lot_goes_to_sdts_and_back(tmp_path, path):
    original = open_(path)
    transfer = open_(write(SDTS, tmp_path / "transfer", original), SDTS)
    assert snapshot(transfer) == snapshot(original) and errors(tmp_path / "transfer") == []
    again = open_(write(EDIGEO, tmp_path / "lot", transfer))
    assert snapshot(again) == snapshot(original)
    assert set(errors(tmp_path / "lot")) <= set(KNOWN_ERRORS.get(path.name, []))


@pytest.mark.parametrize("path", TRANSFERS)
def test_a_transfer_has_all_its_polygons_and_comes_back(tmp_path, path):
    original = open_(path, SDTS)
    (name,) = (layer.GetName() for layer in layers(original) if layer.GetName().startswith("PC"))
    assert all(row["shape"] is None if row["OBRP"] == "PW" else row["shape"].IsValid() for row in rows(original, name))
    assert snapshot(open_(write(SDTS, tmp_path / "out", original), SDTS)) == snapshot(original)
    assert errors(tmp_path / "out") == []


@pytest.mark.parametrize("path", real("sdts/dlg-concord-rd"))
def test_a_road_keeps_all_its_routes(path):
    (road,) = (row for row in rows(open_(path, SDTS), "LE01") if row["RCID"] == 222)
    assert sorted(road["ROUTE_NUMBER"]) == ["SR 225", "SR 4", "SR 62"]


@pytest.mark.parametrize("path", real("sdts/*truncated*"))
def test_the_cut_transfer_opens_with_findings(path):
    assert {"D005", "T014"} <= set(codes(open_(path, SDTS)))
