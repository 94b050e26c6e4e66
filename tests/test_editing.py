"""Plans that were edited in a GeoPackage, and written back."""

import edits
import pytest
from osgeo import gdal, ogr
from support import EDIGEO, VILLAGE, box, check, column, open_, real, rows, snapshot, source, write

TODAY, LONG_AGO = "2027/03/01", "2026/01/15"


class Plan:
    def __init__(self, folder, lots):
        folder.mkdir(exist_ok=True)
        self.out = folder / "out"
        self.path = write("GPKG", folder / "plan.gpkg", open_(lots))
        self.before = open_(lots)
        self.dataset = gdal.OpenEx(str(self.path), gdal.OF_VECTOR | gdal.OF_UPDATE)

    def find(self, layer, where):
        found = self.dataset.GetLayerByName(layer)
        found.SetAttributeFilter(where)
        feature = found.GetNextFeature()
        found.SetAttributeFilter(None)
        return feature

    def shape(self, layer, where):
        feature = self.find(layer, where)
        return feature.geometry().Clone()

    def edit(self, layer, where, shape=None, copy=False, **values):
        """Changes the first row that matches, or adds a copy of it. With no `where`, adds an empty row."""
        found = self.dataset.GetLayerByName(layer)
        feature = self.find(layer, where) if where else ogr.Feature(found.GetLayerDefn())
        for field, value in values.items():
            feature[field] = value
        if shape is not None:
            shape = ogr.CreateGeometryFromWkt(shape) if isinstance(shape, str) else shape.Clone()
            feature.SetGeometry(ogr.ForceTo(shape, found.GetGeomType()))
        if copy or not where:
            feature.SetFID(ogr.NullFID)
            found.CreateFeature(feature)
        else:
            found.SetFeature(feature)
        return feature["UID"]

    def sql(self, statement):
        self.dataset.ExecuteSQL(statement)

    def written(self, **options):
        return open_(write(EDIGEO, self.out, self.dataset, DATE=TODAY.replace("/", "-")), **options)


@pytest.fixture
def village(tmp_path):
    return Plan(tmp_path, VILLAGE)


@pytest.fixture
def two_sheets(tmp_path, warnings):
    """Sections AB and AC side by side, and another commune to the east. Each has two parcels, one above the other."""
    sections = {"25123000AB": 0, "25123000AC": 100, "25124000AB": 200}
    tables = {
        "PARCELLE": [
            (box(west, south, west + 100, south + 50), {"ID": f"{section}000{number}", "SUPF": 5000.0})
            for section, west in sections.items()
            for number, south in [(1, 0), (2, 50)]
        ],
        "BATIMENT": [(box(10, 40, 20, 48), {"DUR": "01", "TEX": "Grange"})],
        "BORNE": [("POINT (100 50)", {})],
        "TPOINT": [("POINT (30 30)", {"SYM": "63", "ORI": 0.0})],
        "ZONCOMMUNI": [("LINESTRING (100 0,100 100)", {"TEX": "Chemin"})],
    }
    plan = Plan(tmp_path, write(EDIGEO, tmp_path / "lots", source(tables)))
    warnings.clear()
    return plan


def one(dataset, layer, **values):
    (row,) = (row for row in rows(dataset, layer) if values.items() <= row.items())
    return row


def labels_of(dataset, row):
    return [label for label in rows(dataset, "ECRITURE_ATTRIBUT") if label["OWNER_UID"] == row["UID"]]


def told(warnings, *words):
    return any(all(word in warning for word in words) for warning in warnings)


def dated(dataset, layer):
    return [row.get("IDU") or row["UID"] for row in rows(dataset, layer) if row["UPDATED"] == TODAY]


def links(dataset, layer):
    return {row["UID"]: set(filter(None, (row["PARCELLES"] or "").split(","))) for row in rows(dataset, layer)}


def errors(path):
    return {finding["code"] for finding in check(path) if finding["severity"] == "error"}


def assert_links_follow_geometry(dataset):
    """GEOS gives the answer, with a margin between the links that must be there and those that may."""
    parcels = {row["ID"]: row["shape"] for row in rows(dataset, "PARCELLE")}
    for layer in "BATIMENT", "BORNE", "BOULON", "CROIX", "SYMBLIM", "SUBDFISC", "CHARGE", "NUMVOIE":
        linked = links(dataset, layer)
        for row in rows(dataset, layer):
            shape = row["shape"]
            gaps = {name: shape.Distance(parcel) for name, parcel in parcels.items()}
            may = {name for name, gap in gaps.items() if gap <= 0.1}
            if layer == "NUMVOIE":
                must = may = {min(gaps, key=gaps.get)}
            elif layer in ("SUBDFISC", "CHARGE"):
                must = may = {max(may, key=lambda name: shape.Intersection(parcels[name]).GetArea())}
            elif layer == "BATIMENT":
                must = {name for name in may if shape.Overlaps(parcels[name]) or shape.Within(parcels[name])}
            else:
                must = {name for name in may if gaps[name] <= 0.01}
            assert must <= linked[row["UID"]] <= may, (layer, row["UID"])


@pytest.mark.parametrize("seed", range(30))
def test_any_series_of_edits_gives_a_sound_lot(village, seed):
    done = edits.apply(village.path, seed, count=2 + seed % 12, chained=True)
    after = village.written()
    assert done and errors(village.out) == set()
    assert_links_follow_geometry(after)
    assert b"PARCELLE" in (village.out / "edigeo-99123000AB01/EDAB01T1.VEC").read_bytes()
    old_ids = set(column(village.before, "PARCELLE", "ID"))
    assert len(rows(after, "PARCELLE_SUBDSECT")) == len(rows(after, "PARCELLE"))
    for parcel in rows(after, "PARCELLE"):
        (label,) = labels_of(after, parcel)
        assert label["TEXT"] == parcel["IDU"][8:].lstrip("0") and parcel["shape"].Intersects(label["shape"])
        assert parcel["UPDATED"] == (LONG_AGO if parcel["ID"] in old_ids else TODAY), parcel["ID"]


@pytest.mark.parametrize("lot", real("edigeo/*"))
def test_edits_to_a_real_lot_touch_nothing_else_and_a_second_write_changes_nothing(tmp_path, lot):
    plan = Plan(tmp_path, lot)
    done = edits.apply(plan.path, 1, count=12)
    after = plan.written()
    assert errors(plan.out) <= errors(lot)
    new_ids = {name[-12:] for edit in done if edit.layer == "PARCELLE" for name in edit.new_ids}
    assert set(dated(after, "PARCELLE")) == new_ids
    ground = ogr.Geometry(ogr.wkbGeometryCollection)
    for wkt in filter(None, (wkt for edit in done for wkt in (edit.old_wkt, edit.new_wkt))):
        ground.AddGeometry(ogr.CreateGeometryFromWkt(wkt))
    for layer in "BATIMENT", "BORNE", "SUBDFISC", "SYMBLIM":
        old = {row["UID"]: (row["PARCELLES"], row["UPDATED"]) for row in rows(plan.before, layer)}
        changed = [row for row in rows(after, layer) if old.get(row["UID"]) != (row["PARCELLES"], row["UPDATED"])]
        assert [row["UID"] for row in changed if row["shape"].Distance(ground) > 0.1] == []
    again = write(EDIGEO, tmp_path / "again", after, DATE="2028-01-01")
    assert snapshot(open_(again)) == snapshot(after)


def test_a_moved_building_takes_its_label_and_changes_parcel_and_sheet(two_sheets, warnings):
    two_sheets.edit("BATIMENT", "TEX = 'Grange'", box(150, 70, 160, 78))
    after = two_sheets.written(MERGE="NO")
    building = one(after, "BATIMENT")
    (label,) = labels_of(after, building)
    assert [building[name] for name in ("PARCELLES", "FEUILLE", "CREATED", "UPDATED")] == [
        "25123000AC0002",
        "25123000AC01",
        LONG_AGO,
        TODAY,
    ]
    assert building["shape"].Contains(label["shape"]) and label["FEUILLE"] == "25123000AC01"
    assert dated(after, "PARCELLE") == [] and told(warnings, "another sheet", building["OBJECT_RID"])


def test_what_is_moved_far_goes_to_the_sheet_or_the_commune_where_it_lies(two_sheets):
    two_sheets.edit("BATIMENT", "TEX = 'Grange'", box(250, 70, 260, 78))
    two_sheets.edit("TPOINT", "SYM = '63'", "POINT (170 30)")
    after = two_sheets.written(MERGE="NO")
    building = one(after, "BATIMENT")
    assert (building["PARCELLES"], building["FEUILLE"]) == ("25124000AB0002", "25124000AB01")
    assert [label["TEXT"] for label in labels_of(after, building)] == ["Grange"]
    assert column(after, "TPOINT", "FEUILLE") == ["25123000AC01"]


def test_what_two_sheets_share_goes_back_to_both_even_without_feuilles(two_sheets, warnings):
    for layer in "BORNE", "ZONCOMMUNI", "ECRITURE_ATTRIBUT":
        two_sheets.sql(f"ALTER TABLE {layer} DROP COLUMN FEUILLES")
    assert snapshot(two_sheets.written(MERGE="NO")) == snapshot(open_(two_sheets.out.parent / "lots", MERGE="NO"))
    assert warnings == []


def test_a_boundary_that_is_moved_past_a_building_is_blamed_on_the_parcels(two_sheets, warnings):
    two_sheets.edit("PARCELLE", "IDU = '123000AB0001'", box(0, 0, 100, 35))
    two_sheets.edit("PARCELLE", "IDU = '123000AB0002'", box(0, 35, 100, 100))
    after = two_sheets.written()
    assert column(after, "BATIMENT", "PARCELLES") == ["25123000AB0002"]
    assert column(after, "BORNE", "PARCELLES") == ["25123000AB0002,25123000AC0001,25123000AC0002"]
    assert (dated(after, "PARCELLE"), dated(after, "BATIMENT")) == (["123000AB0001", "123000AB0002"], [])
    assert told(warnings, "SUPF", "123000AB0001 (5000 m², drawn 3500 m²)", "123000AB0002")
    assert set(column(after, "PARCELLE", "SUPF")) == {5000}


def test_a_building_nudged_over_a_boundary_gains_the_parcel(two_sheets):
    two_sheets.edit("BATIMENT", "TEX = 'Grange'", box(10, 43.217, 20, 51.217))
    assert column(two_sheets.written(), "BATIMENT", "PARCELLES") == ["25123000AB0001,25123000AB0002"]


def test_a_merger_that_keeps_a_number_is_known_by_the_label_that_is_left(two_sheets, warnings):
    two_sheets.edit("PARCELLE", "IDU = '123000AB0002'", box(0, 0, 100, 100))
    two_sheets.sql("DELETE FROM PARCELLE WHERE IDU = '123000AB0001'")
    after = two_sheets.written()
    assert column(after, "BATIMENT", "PARCELLES") == ["25123000AB0002"] and dated(after, "PARCELLE") == ["123000AB0002"]
    assert told(warnings, "SUPF", "123000AB0002")


@pytest.mark.parametrize("edit", [{"IDU": "123000AB0901"}, {"TEX": "901"}, {"IDU": "123000AB0901", "NUMERO": "0901"}])
def test_a_new_number_is_drawn(village, warnings, edit):
    uid = village.edit("PARCELLE", "TEX = '13'", **edit)
    after = village.written()
    parcel = one(after, "PARCELLE", UID=uid)
    assert [parcel[name] for name in ("IDU", "TEX", "CREATED", "UPDATED")] == ["123000AB0901", "901", LONG_AGO, TODAY]
    assert [label["TEXT"] for label in labels_of(after, parcel)] == ["901"] and told(warnings, "123000AB0901")


def test_two_parcels_can_swap_numbers(village):
    first = village.edit("PARCELLE", "TEX = '13'", IDU="123000AB0014")
    second = village.edit("PARCELLE", "TEX = '14'", IDU="123000AB0013")
    after = village.written()
    assert [one(after, "PARCELLE", UID=uid)["TEX"] for uid in (first, second)] == ["14", "13"]


@pytest.mark.parametrize(
    ("layer", "where", "edit", "words"),
    [
        ("PARCELLE", "TEX = '13'", {"NUMERO": "0901"}, ["edit IDU", "123000AB0013"]),
        ("PARCELLE", "TEX = '13'", {"ID": "99123000AB0901"}, ["edit IDU", "123000AB0013"]),
        ("LIEUDIT", "TEX = 'Les'", {"NOM": "Les Champs"}, ["NOM follows", "LIEUDIT"]),
    ],
)
def test_an_edit_of_a_derived_field_is_not_dropped_in_silence(village, warnings, layer, where, edit, words):
    village.edit(layer, where, **edit)
    assert snapshot(village.written()) == snapshot(village.before) and told(warnings, *words)


@pytest.mark.parametrize(
    ("layer", "edit", "message"),
    [
        ("PARCELLE", {"IDU": "123000AB0002"}, r"used twice.*row 1 \(123000AB0002\).*row 2 \(123000AB0002\)"),
        ("PARCELLE", {"copy": True}, "used twice.*123000AB0001"),
        ("PARCELLE", {"IDU": "123000AB0007", "TEX": "8"}, r"different numbers \(IDU 123000AB0007, TEX 8"),
        ("PARCELLE", {"IDU": "123000AC0007"}, "section 123000AC, but it lies in the sheet 123000AB01"),
        ("PARCELLE", {"IDU": "123000AB7"}, "field IDU"),
        ("SECTION", {"IDU": "123000ZZ"}, "123000AB01.*does not go with.*123000ZZ"),
    ],
)
def test_edits_that_contradict_each_other_are_refused(two_sheets, layer, edit, message):
    two_sheets.edit(layer, "IDU LIKE '123000AB%'", **edit)
    with pytest.raises(RuntimeError, match=message):
        two_sheets.written()
    assert not two_sheets.out.exists()


def test_a_section_that_is_renamed_with_all_in_it_gives_a_new_lot(two_sheets):
    for layer in "SECTION", "SUBDSECT", "PARCELLE":
        two_sheets.sql(f"UPDATE {layer} SET IDU = replace(IDU, '123000AB', '123000ZZ')")
    after = two_sheets.written()
    assert sorted(column(after, "SUBDSECT", "FEUILLE")) == ["25123000AC01", "25123000ZZ01", "25124000AB01"]
    assert column(after, "BATIMENT", "PARCELLES") == ["25123000ZZ0001"]
    assert [label["TEXT"] for label in labels_of(after, one(after, "SECTION", IDU="123000ZZ"))] == ["ZZ"]


def test_labels_come_and_go_with_words(village, warnings):
    building = village.edit("BATIMENT", "DUR = '02'", TEX="Écurie")
    place = village.edit("LIEUDIT", "TEX = 'Les'", TEX3="Hauts")
    road = village.edit("ZONCOMMUNI", "TEX = 'Rue'", TEX="Allée", TEX3=None)
    after = village.written()
    edited = [
        one(after, "BATIMENT", UID=building),
        one(after, "LIEUDIT", UID=place),
        one(after, "ZONCOMMUNI", UID=road),
    ]
    shown = [[label["TEXT"] for label in labels_of(after, row)] for row in edited]
    assert shown == [["Écurie"], ["Les", "Prés", "Hauts"], ["Allée", "des"]]
    assert {row["UPDATED"] for row in edited} == {TODAY} and errors(village.out) == set()
    assert told(warnings, '"Allée" for "Rue"')


def test_a_label_that_is_drawn_gives_its_text_to_its_owner(village):
    building = village.find("BATIMENT", "DUR = '02'")
    village.edit("ECRITURE_ATTRIBUT", None, building.geometry().Centroid(), TEXT="Four", OWNER_UID=building["UID"])
    after = village.written()
    assert [label["TEXT"] for label in labels_of(after, one(after, "BATIMENT", TEX="Four"))] == ["Four"]


def test_a_street_number_that_is_moved_takes_its_label_and_another_parcel(village):
    target = village.shape("PARCELLE", "TEX = '15'").PointOnSurface()
    uid = village.edit("NUMVOIE", "TEX = '4'", edits.shifted(target, 0, 0))
    after = village.written()
    number = one(after, "NUMVOIE", UID=uid)
    assert number["PARCELLES"] == "99123000AB0015" and labels_of(after, number)[0]["wkt"] == number["wkt"]


@pytest.mark.parametrize("keeps_field", [True, False])
def test_links_are_rebuilt_without_their_table(village, warnings, keeps_field):
    for table in "BATIMENT_PARCELLE", "NUMVOIE_PARCELLE", "PARCELLE_SUBDSECT", "DETOPO_COMMUNE":
        village.sql(f"DROP TABLE {table}")
    for layer in [] if keeps_field else ["BATIMENT", "NUMVOIE"]:
        village.sql(f"ALTER TABLE {layer} DROP COLUMN PARCELLES")
    assert snapshot(village.written()) == snapshot(village.before)
    assert told(warnings, "BATIMENT_PARCELLE", "field PARCELLES" if keeps_field else "geometry")


def test_the_id_of_a_deleted_object_is_not_given_to_a_new_one(village, tmp_path):
    added = edits.apply(village.path, 0, count=1, kinds=["add"])[0]
    plan = Plan(tmp_path / "second", write(EDIGEO, tmp_path / "lots", village.dataset))
    last = rows(plan.before, added.layer)[-1]
    plan.sql(f"DELETE FROM {added.layer} WHERE UID = '{last['UID']}'")
    plan.edit(added.layer, "fid > 0", added.new_wkt, copy=True)
    assert last["UID"] not in column(plan.written(), added.layer, "UID")


@pytest.mark.parametrize(
    ("comment", "is_dated"), [("Echange issu du plan", True), ("Echange produit par Arpent", False)]
)
def test_a_corner_drawn_with_a_mouse_dates_an_object_unless_an_earlier_write_may_be_the_cause(
    two_sheets, comment, is_dated
):
    two_sheets.dataset.SetMetadataItem("THF_INF", comment)
    uid = two_sheets.edit("BATIMENT", "TEX = 'Grange'", box(10, 40, 20.437, 48))
    assert dated(two_sheets.written(), "BATIMENT") == [uid] * is_dated


def test_a_stone_is_linked_to_a_boundary_that_now_runs_through_it(two_sheets):
    two_sheets.edit("BORNE", "fid > 0", "POINT (50 20)", copy=True)
    plan = Plan(two_sheets.out, write(EDIGEO, two_sheets.out.parent / "first", two_sheets.dataset))
    plan.edit("PARCELLE", "IDU = '123000AB0001'", "POLYGON ((0 0,100 0,100 50,50 20,30 50,0 50,0 0))")
    plan.edit("PARCELLE", "IDU = '123000AB0002'", "POLYGON ((0 50,30 50,50 20,100 50,100 100,0 100,0 50))")
    assert "25123000AB0001,25123000AB0002" in column(plan.written(), "BORNE", "PARCELLES")
