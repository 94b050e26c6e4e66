"""One exchange, from lots written record by record."""

import pytest
from lots import Lot, edit, square
from osgeo import ogr
from support import VILLAGE, codes, column, layers, open_, outline, rows, save


def opened(lot, tmp_path, **options):
    return open_(save(lot.files(), tmp_path), **options)


def test_the_village():
    village = open_(VILLAGE)
    parcel = rows(village, "PARCELLE")[0]
    assert (parcel["ID"], parcel["FEUILLE"], parcel["CREATED"]) == ("99123000AB0001", "99123000AB01", "2026/01/15")
    assert [parcel[part] for part in ("COMMUNE", "PREFIXE", "SECTION", "NUMERO")] == ["99123", "000", "AB", "0001"]
    assert parcel["shape"].GetArea() == pytest.approx(parcel["SUPF"], abs=0.5)
    assert column(village, "ZONCOMMUNI", "NOM") == ["Rue des Géomètres", "Chemin du Gué"]
    assert len(rows(village, "PARCELLE")) == 33 and village.GetLayerByName("FINDINGS") is None
    assert village.GetLayerByName("PARCELLE").GetSpatialRef().GetAuthorityCode(None) == "2154"
    assert village.GetMetadataItem("GEO_REL") == "LAMB93"
    for layer in layers(village):
        assert {feature.geometry().GetGeometryType() for feature in layer if feature.geometry()} <= {
            layer.GetGeomType()
        }


def test_labels_links_domains_and_aliases():
    village = open_(VILLAGE)
    label = next(row for row in rows(village, "ÉCRITURE-ATTRIBUT") if row["TEXT"] == "Gué")
    assert (label["OWNER"], label["OWNER_UID"]) == ("ZONCOMMUNI", rows(village, "ZONCOMMUNI")[1]["UID"])
    assert 80 < label["ANGLE"] < 90 and label["style"].startswith('LABEL(t:"Gué"')
    relationship = village.GetRelationship("BATIMENT_PARCELLE")
    assert (relationship.GetLeftTableName(), relationship.GetRightTableName()) == ("PARCELLE", "BATIMENT")
    parcels, buildings = ({row["UID"]: row for row in rows(village, name)} for name in ("PARCELLE", "BATIMENT"))
    links = [(buildings[row["CHILD_UID"]], parcels[row["PARENT_UID"]]) for row in rows(village, "BATIMENT_PARCELLE")]
    assert len(links) == 30
    assert all(
        child["shape"].Intersects(parent["shape"]) and parent["ID"] in child["PARCELLES"] for child, parent in links
    )
    field = next(field for field in village.GetLayerByName("BATIMENT").schema if field.name == "DUR")
    assert village.GetFieldDomain(field.GetDomainName()).GetEnumeration()["02"] == "Bâti léger"
    assert field.GetAlternativeName() == "Type de bâtiment"


@pytest.mark.parametrize(
    ("rings", "area", "parts", "found"),
    [
        ([square(0, 0, 9), square(1, 1, 2)], 77, 1, []),
        ([square(0, 0, 9), [(0, 0), (2, 1), (1, 2), (0, 0)]], 79.5, 1, []),
        ([square(0, 0, 9), square(1, 1, 5), square(2, 2, 1)], 57, 2, []),
        ([[(0, 0), (4, 0), (4, 4)], [(0, 0), (0, 4), (4, 4)]], 16, 1, []),
        ([[(0, 0), (4, 0), (9, 0), (4, 0), (4, 4), (0, 4), (0, 0)]], 16, 1, ["T020"]),
        ([[(0, 0), (4, 4), (4, 0), (0, 4), (0, 0)]], 8, 2, ["T015"]),
        ([[(0, 0), (4, 0), (0, 0)]], None, 0, ["T016"]),
        ([[(0, 0), (4, 0), (4, 4), (0, 4)]], None, 0, ["T014"]),
        ([], None, 0, ["T019"]),
    ],
)
def test_a_face_comes_out_valid_or_keeps_its_row(tmp_path, rings, area, parts, found):
    lot = Lot()
    lot.parcel("123000AB0001", *rings)
    dataset = opened(lot, tmp_path)
    (shape,) = column(dataset, "PARCELLE", "shape")
    assert codes(dataset) == found
    assert (
        shape is None
        if area is None
        else (shape.GetArea(), shape.GetGeometryCount(), shape.IsValid()) == (area, parts, True)
    )


def test_faces_that_share_an_arc_are_one_area(tmp_path):
    lot = Lot()
    shared = lot.arc([(1, 0), (1, 1)])
    lot.object("SECTION", *(lot.face(shared, [(1, 0), (x, 0), (x, 1), (1, 1)]) for x in (0, 2)))
    expected = ogr.CreateGeometryFromWkt("MULTIPOLYGON (((0 0,1 0,2 0,2 1,1 1,0 1,0 0)))")
    assert outline(rows(opened(lot, tmp_path), "SECTION")[0]["shape"]) == outline(expected)


def test_lines_heights_arcs_and_complex_objects(tmp_path):
    lot = Lot(dimension=3)
    line = lot.object("TLINE", lot.arc([(0, 0, 1), (1, 0, 2)]), "SNSSA:M", lot.arc([(5, 5, 0), (6, 6, 0)]), "SNSSA:P")
    lot.object("COURBE", lot.arc([(10, 0, 0), (0, 10, 0), (-10, 0, 0)], style=2))
    lot.object("GROUPE", line, lot.object("BORNE", lot.node(1, 2, 3)))
    dataset = opened(lot, tmp_path)
    assert column(dataset, "TLINE", "wkt") == ["MULTILINESTRING Z ((1 0 2,0 0 1),(5 5 0,6 6 0))"]
    assert rows(dataset, "COURBE")[0]["shape"].Length() == pytest.approx(31.4159, abs=0.002)
    assert rows(dataset, "GROUPE")[0]["wkt"].endswith(",POINT Z (1 2 3))") and codes(dataset) == ["C025"]


def test_the_child_is_known_whatever_the_order_of_a_link(tmp_path):
    lot = Lot()
    parcel, numbers = (
        lot.parcel("123000AB0001", square(0, 0, 9), rid="P"),
        [lot.object("NUMVOIE", lot.node(n, 0)) for n in (1, 2)],
    )
    lot.link("NUMVOIE_PARCELLE", numbers[0], parcel)
    lot.link("NUMVOIE_PARCELLE", parcel, numbers[1])
    assert [uid[-2:] for uid in column(opened(lot, tmp_path), "NUMVOIE_PARCELLE", "PARENT_UID")] == [":P", ":P"]


def test_every_lot_of_an_exchange(tmp_path):
    one, other = Lot("EDAB01"), Lot("EDAC01")
    one.parcel("123000AB0001", square(0, 0, 1), rid="A")
    other.parcel("123000AC0001", square(5, 0, 1), rid="B", SUPF=3e9)
    assert column(open_(save(one.files(other), tmp_path)), "PARCELLE", "SUPF") == [None, 3e9]


@pytest.mark.parametrize(
    ("reference", "code"), [("RGF93CC47", "3947"), ("LAMB2", "27562"), ("RGM04", "4471"), ("MARS", None)]
)
def test_reference_systems(tmp_path, reference, code):
    lot = Lot(reference=reference)
    lot.parcel("123000AB0001", square(0, 0, 1))
    dataset = opened(lot, tmp_path)
    crs = dataset.GetLayer(0).GetSpatialRef()
    assert (crs and crs.GetAuthorityCode(None), codes(dataset)) == (code, [] if code else ["G026"])


@pytest.mark.parametrize(
    ("folder", "options", "expected"),
    [
        ("edigeo-2A123000AB01", {}, "2A123000AB0001"),
        ("edigeo-25999000AB01", {}, None),
        ("lot", {"DEPARTEMENT": "1"}, "01123000AB0001"),
    ],
)
def test_the_department(tmp_path, folder, options, expected):
    lot = Lot()
    lot.parcel("123000AB0001", square(0, 0, 1))
    assert column(opened(lot, tmp_path / folder, **options), "PARCELLE", "ID") == [expected]


def test_encoding_overrides_the_files_and_a_bad_option_is_named(tmp_path):
    lot = Lot()
    lot.object("VOIEP", lot.node(0, 0), TEX="x")
    save(edit(lot.files(), "VEC", "ATVST:x", "ATVST:½uvre"), tmp_path)
    assert column(open_(tmp_path, ENCODING="8859-15"), "VOIEP", "TEX") == ["œuvre"]
    with pytest.raises(RuntimeError, match="ON_ERROR=SOMETIMES"):
        open_(tmp_path, ON_ERROR="SOMETIMES")
