"""Which sheet of which commune a lot is, where it lies, and what users select it by."""

import contextlib
import math

import pytest
from lots import Lot, pack, square
from osgeo import gdal, osr
from support import VILLAGE, check, codes, column, layers, open_, real, rows, save, snapshot

X, Y = 950_000, 6_700_000
NOWHERE = "VAL IMAGINAIRE"


def add_sheet(lot, idu, x, y, parcel=None):
    outline = lot.object("SUBDSECT", lot.face(square(x, y, 100)), rid=f"F{idu}", IDU=idu)
    parcel = lot.parcel(parcel or f"{idu[:8]}00{idu[8:]}", square(x, y, 100), rid=f"P{idu}")
    lot.link("PARCELLE_SUBDSECT", parcel, outline)
    return parcel


def sheet(idu="354000AB01", name="LUXIOL", at=(X, Y), commune_id="C", parcel=None, **options):
    """A sheet of one parcel with a boundary stone, in a commune 1 km wide."""
    lot = Lot(f"ED{idu[6:]}", **options)
    lot.object("COMMUNE", lot.face(square(*at, 1000)), rid=commune_id, IDU=idu[:3], TEX2=name)
    parcel = add_sheet(lot, idu, at[0] + 100 * int(idu[8:]), at[1], parcel)
    lot.link("BORNE_PARCELLE", lot.object("BORNE", lot.node(*at), rid="B"), parcel)
    return lot


def deliver(folder, lots):
    for path, lot in lots.items():
        save({path: pack(lot.files())} if ".tar" in path else lot.files(), folder if ".tar" in path else folder / path)
    return folder


@contextlib.contextmanager
def heard():
    said = []
    gdal.PushErrorHandler(lambda _level, _number, message: said.append(message))
    try:
        yield said
    finally:
        gdal.PopErrorHandler()


def checked(path, code):
    return [finding["message"] for finding in check(path) if finding["code"] == code]


@pytest.mark.parametrize(
    ("path", "name", "options", "department", "found"),
    [
        ("lot", "LUXIOL", {}, "25", []),
        ("edigeo-39354000AB01", "LUXIOL", {}, "39", []),
        ("edigeo-39354000AB01", "LUXIOL", {"DEPARTEMENT": "2a"}, "2A", []),
        ("edigeo70354000AB01.tar.bz2", NOWHERE, {}, "70", []),
        ("order_dep70/com-354", NOWHERE, {}, "70", []),
        ("commune-70354", NOWHERE, {}, "70", []),
        ("dep39_dep70", "LUXIOL", {}, "25", []),
        ("dep70", "LUXIOL", {}, "70", ["A040"]),
    ],
)
def test_the_option_then_names_then_the_commune_give_the_department(tmp_path, path, name, options, department, found):
    dataset = open_(deliver(tmp_path, {path: sheet(name=name)}), **options)
    assert (column(dataset, "PARCELLE", "ID"), codes(dataset)) == ([f"{department}354000AB0001"], found)


@pytest.mark.parametrize(("number", "name"), [("354", NOWHERE), ("302", "FAVEROLLES")])
def test_a_department_is_never_guessed_and_that_is_said_once(tmp_path, number, name):
    deliver(tmp_path, {f"lot{n}": sheet(f"{number}000AB0{n}", name) for n in (1, 2, 3)})
    with heard() as said:
        dataset = open_(tmp_path)
    assert (column(dataset, "PARCELLE", "ID"), column(dataset, "PARCELLE", "COMMUNE")) == ([None] * 3, [number] * 3)
    assert len(said) == 1 and "DEPARTEMENT" in said[0]


@pytest.mark.parametrize(("name", "other_name"), [(NOWHERE, NOWHERE), ("LUXIOL", "LUXIOL"), (NOWHERE, "FORMER NAME")])
def test_a_lot_takes_the_department_of_another_of_its_commune(tmp_path, name, other_name):
    one, two = sheet(name=name), sheet("354000AB02", other_name)
    bare = open_(deliver(tmp_path / "bare", {"edigeo-39354000AB01.tar.bz2": one, "a": one, "b": two}))
    named = open_(deliver(tmp_path / "named", {"edigeo-39354000AB01": one, "edigeo-39354000AB02": two}))
    assert (snapshot(bare), codes(bare)) == (snapshot(named), ["A005"])
    assert len(checked(tmp_path / "bare", "A005")) == 1


def test_a_copy_is_found_even_where_no_object_says_its_sheet(tmp_path):
    lot = Lot()
    lot.object("BORNE", lot.node(X, Y))
    save({name.replace("E000AB01", "copy"): content for name, content in lot.files().items()}, tmp_path / "b")
    dataset = open_(deliver(tmp_path, {"a": lot}))
    assert (len(rows(dataset, "BORNE")), codes(dataset)) == (1, ["A005"])


def test_of_two_equal_copies_that_in_the_system_of_the_others_is_kept(tmp_path):
    conic = sheet(at=(1_950_000, 6_245_000), reference="RGF93CC47")
    dataset = open_(deliver(tmp_path, {"a": conic, "b": sheet(), "c": sheet("354000AB02")}))
    assert column(dataset, "FINDINGS", "FILE") == ["a/E000AB01.THF"]


def test_one_commune_has_one_row_whatever_its_record_ids_and_names(tmp_path):
    lots = {"25354/a": sheet(), "25354/b": sheet("354000AB02", "LUXIOL-LES-BAINS", commune_id="D", date="20260601")}
    (commune,) = rows(open_(deliver(tmp_path, lots)), "COMMUNE")
    assert (commune["NOM"], commune["FEUILLES"]) == ("LUXIOL-LES-BAINS", "25354000AB01,25354000AB02")


@pytest.mark.parametrize(
    ("name", "options", "found"),
    [("MONT INTROUVABLE", {}, []), (NOWHERE, {}, ["A006", "A043"]), ("MONT", {"DEPARTEMENT": "25"}, ["A006", "A043"])],
)
def test_two_communes_with_one_number_are_not_merged(tmp_path, name, options, found):
    dataset = open_(deliver(tmp_path, {"a": sheet(name=NOWHERE), "b": sheet(name=name, at=(X, Y + 40_000))}), **options)
    assert [len(set(column(dataset, layer, "UID"))) for layer in ("COMMUNE", "PARCELLE", "BORNE")] == [2, 2, 2]
    assert codes(dataset) == found


def test_one_parcel_id_on_two_sheets(tmp_path):
    dataset = open_(deliver(tmp_path, {"a": sheet(), "b": sheet("354000AB02", parcel="354000AB0001")}))
    (finding,) = rows(dataset, "FINDINGS")
    assert (finding["CODE"], finding["COMMUNE"], finding["wkt"]) == ("A020", "25354", f"POINT ({X + 250} {Y + 50})")
    assert len(rows(dataset, "PARCELLE")) == 2 and checked(tmp_path, "A020") == [finding["MESSAGE"]]


def section():
    """One lot for two sheets, side by side."""
    lot = Lot("E000AB", date="20200101")
    lot.object("COMMUNE", lot.face(square(X, Y, 1000)), rid="C", IDU="354", TEX2="LUXIOL")
    parcels = [add_sheet(lot, f"354000AB0{n}", X + 100 * n, Y) for n in (1, 2)]
    stone = lot.object("BORNE", lot.node(X + 200, Y), rid="between")
    for parcel in parcels:
        lot.link("BORNE_PARCELLE", stone, parcel)
    for name, east in [("first", 150), ("second", 250), ("beside", 310)]:
        lot.object("VOIEP", lot.node(X + east, Y + 50), TEX=name)
    lot.object("TLINE", lot.arc([(X + 190, Y + 50), (X + 250, Y + 50), (X + 290, Y + 50)]))
    return lot


def test_in_a_lot_of_two_sheets_an_object_is_on_those_where_it_lies(tmp_path):
    dataset = open_(deliver(tmp_path, {"com-354": section()}))
    first, second = "25354000AB01", "25354000AB02"
    assert column(dataset, "VOIEP", "FEUILLE") == column(dataset, "VOIEP", "FEUILLES") == [first, second, second]
    assert (column(dataset, "TLINE", "FEUILLE"), column(dataset, "BORNE_PARCELLE", "FEUILLE")) == (
        [second],
        [first, second],
    )
    assert {rows(dataset, name)[0]["FEUILLES"] for name in ("COMMUNE", "BORNE", "TLINE")} == {f"{first},{second}"}


def test_one_sheet_of_such_a_lot_can_be_chosen_or_replaced(tmp_path):
    dataset = open_(deliver(tmp_path, {"com-354": section()}), COMMUNES="25354000AB02")
    assert column(dataset, "VOIEP", "TEX") == ["second", "beside"]
    assert (rows(dataset, "COMMUNE")[0]["FEUILLE"], rows(dataset, "BORNE")[0]["FEUILLES"]) == ("25354000AB02",) * 2
    dataset = open_(deliver(tmp_path, {"newer": sheet(parcel="354000AB0099")}))
    assert (column(dataset, "PARCELLE", "NUMERO"), codes(dataset)) == (["0099", "0002"], ["A005"])


def test_communes_chooses_by_name_and_by_content(tmp_path):
    lots = {"a": sheet(), "b": sheet("354000ZA01"), "edigeo-39001000AB01.tar.bz2": sheet("001000AB01")}
    save({"edigeo-70001000AB01.tar.bz2": b"damaged"}, deliver(tmp_path, lots))
    for wanted, sheets in [
        ("25354", ["25354000AB01", "25354000ZA01"]),
        ("39001, 25354000z", ["25354000ZA01", "39001000AB01"]),
    ]:
        assert column(open_(tmp_path, COMMUNES=wanted, ON_ERROR="FAIL"), "PARCELLE", "FEUILLE") == sheets
    assert codes(open_(tmp_path, COMMUNES="39001,70001")) == ["A003"]
    for wanted, message in [("25354,25110", "asks for 25110, but"), ("1053", "COMMUNES=1053 is not valid")]:
        with pytest.raises(RuntimeError, match=message):
            open_(tmp_path, COMMUNES=wanted)
    with pytest.raises(RuntimeError, match="25354.*DEPARTEMENT"):
        open_(deliver(tmp_path, {"unknown": sheet(name=NOWHERE)}) / "unknown", COMMUNES="25354")


def test_a_wrong_conic_zone_is_named_and_source_crs_corrects_it(tmp_path):
    conic = (1_950_000, 6_245_000)
    deliver(
        tmp_path,
        {"a": sheet(at=conic, reference="RGF93CC47"), "b": sheet("354000AB02", at=conic, reference="RGF93CC48")},
    )
    advice = "SOURCE_CRS=25354000AB02=EPSG:3947"
    with pytest.raises(RuntimeError, match=advice):
        open_(tmp_path)
    (finding,) = (row for row in rows(open_(tmp_path, TARGET_CRS="EPSG:2154"), "FINDINGS") if row["CODE"] == "A041")
    assert (finding["FILE"], checked(tmp_path, "A041")) == ("b/EDAB02SE.GEO", [finding["MESSAGE"]])
    for correction in [advice.split("=", 1)[1], "RGF93CC47", "EPSG:3948,25354=EPSG:3947"]:
        dataset = open_(tmp_path, SOURCE_CRS=correction)
        assert (dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None), codes(dataset)) == ("3947", [])


def test_source_crs_names_an_unknown_system_and_a_mistake_in_it_is_told(tmp_path):
    deliver(tmp_path, {"a": sheet(reference="MARS")})
    assert codes(open_(tmp_path, SOURCE_CRS="EPSG:2154", TARGET_CRS="EPSG:3947")) == []
    with heard() as said:
        open_(tmp_path, SOURCE_CRS="25355=EPSG:2154")
    assert any("SOURCE_CRS names 25355" in message for message in said)
    for wrong in ["25=EPSG:2154", "EPSG:2154,EPSG:3947", "25354=nonsense"]:
        with pytest.raises(RuntimeError, match="SOURCE_CRS"):
            open_(tmp_path, SOURCE_CRS=wrong)


@pytest.mark.parametrize(
    ("at", "reference", "told"),
    [((870_000, 112_000), "LAMB2", "39 km"), ((870_000, 72_000), "LAMB3", "SOURCE_CRS=25354000AB01=EPSG:27562")],
)
def test_a_sheet_far_from_its_commune(tmp_path, at, reference, told):
    lots = {f"lot{n}": sheet(f"354000AB0{n}", at=(870_000, 72_000), reference="LAMB2") for n in (2, 3)}
    deliver(tmp_path, lots | {"stray": sheet(at=at, reference=reference)})
    (finding,) = (row for row in rows(open_(tmp_path, TARGET_CRS="EPSG:2154"), "FINDINGS") if row["CODE"] == "A042")
    assert finding["FEUILLE"] == "25354000AB01" and told in finding["MESSAGE"]
    assert checked(tmp_path, "A042") == [finding["MESSAGE"]]


@pytest.mark.parametrize("target", [3946, 32632, 4326])
@pytest.mark.parametrize("schema", ["PCI", "LEGACY"])
def test_labels_and_symbols_turn_with_the_plan(target, schema):
    before, after = open_(VILLAGE, SCHEMA=schema), open_(VILLAGE, SCHEMA=schema, TARGET_CRS=f"EPSG:{target}")
    transform = osr.CoordinateTransformation(before.GetLayer(0).GetSpatialRef(), after.GetLayer(0).GetSpatialRef())

    def turned(row, degrees):
        x, y = row["shape"].GetPoint_2D()
        step = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        start, end = transform.TransformPoint(x, y), transform.TransformPoint(x + step[0], y + step[1])
        squeeze = math.cos(math.radians(start[1])) if target == 4326 else 1
        return math.degrees(math.atan2(end[1] - start[1], (end[0] - start[0]) * squeeze))

    def is_near(one, other):
        return abs((one - other + 180) % 360 - 180) < (0.11 if target == 4326 else 0.002)

    count = 0
    for name in (layer.GetName() for layer in layers(before)):
        for old, new in zip(rows(before, name), rows(after, name), strict=True):
            for field in {"ORI", "ANGLE", "OGR_ANGLE"} & old.keys():
                count += 1
                assert is_near(new[field], turned(old, old[field])), (name, field)
            if "DI3" in old:
                angle = new.get("ANGLE", new.get("OGR_ANGLE"))
                assert is_near(math.degrees(math.atan2(new["DI4"], new["DI3"])), angle)
                assert is_near(math.degrees(math.atan2(new["DI2"], new["DI1"])), angle + 90)
                assert is_near(float(new["style"].partition(",a:")[2].split(",")[0] or 0), angle)
    assert count > 50


@pytest.mark.parametrize("path", real("edigeo/75103*"))
def test_a_name_follows_the_plan_where_its_labels_settle_the_order(path):
    names = set(column(open_(path), "ZONCOMMUNI", "NOM"))
    assert {"Rue du Parc Royal", "Square Georges Cain", "Jardin Lazare Rachline"} <= names
    assert "Barbette Rue" not in names
