"""`arpent diff` and the open option SINCE."""

import json
import os
import re
import shutil
import time
from collections import Counter

import edits
import pytest
from lots import pack, unpack
from osgeo import gdal, ogr
from support import (
    ARPENT,
    EDIGEO,
    PYTHON,
    ROOT,
    VILLAGE,
    box,
    codes,
    column,
    configured,
    open_,
    real,
    rows,
    run,
    save,
    source,
    write,
)

PLANS = [pytest.param(VILLAGE, id="village"), *real("edigeo/*")]
FIELDS = ["CLASS", "CHANGE", "OLD_IDS", "NEW_IDS", "COMMUNE", "FIELDS", "OLD_AREA", "NEW_AREA"]
KINDS = {
    "split": "SPLIT",
    "merge": "MERGED",
    "move": "RESHAPED",
    "renumber": "RENUMBERED",
    "delete": "REMOVED",
    "add": "ADDED",
}


def diff(old, new, *more, status=1):
    """The rows, and the code and text of each finding."""
    done = run(ARPENT, "diff", old, new, "--json", *more, status=status)
    return json.loads(done.stdout), [(code, text) for text, code in re.findall(r"(.*) \[(\w+)\]\n", done.stderr)]


def assert_same(old, new, *more):
    assert diff(old, new, *more, status=0) == ([], [])


def converted(plan, path, *more):
    run(ARPENT, "convert", plan, path, *more)
    return path


def execute(path, *statements):
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    for statement in statements:
        dataset.ExecuteSQL(statement)


def rewritten(path, folder, change):
    """The village, with `change` made to the bytes of each file."""
    return save({name: change(content) for name, content in unpack(path).items()}, folder)


def brief(changes):
    return Counter((it["class"], it["change"], it["old_ids"], it["new_ids"]) for it in changes)


def expected(series):
    return Counter(
        (it.layer, KINDS[it.kind], ",".join(it.old_ids) or None, ",".join(it.new_ids) or None) for it in series
    )


def street(sections="AB", commune="123", prefix="000"):
    """A sheet for each section, of two parcels and a house."""
    tables = {"PARCELLE": [], "BATIMENT": []}
    for section in sections:
        west, south = 900_000 + 40 * (ord(section) - ord("A")), 6_700_000
        for number in (0, 1):
            shape = box(west + 20 * number, south, west + 20 * number + 20, south + 30)
            tables["PARCELLE"].append((shape, {"IDU": f"{commune}{prefix}0{section}000{number + 1}"}))
        tables["BATIMENT"].append((box(west + 2, south + 2, west + 9, south + 9), {"DUR": "01"}))
    return tables


def delivery(folder, tables, **options):
    return write(EDIGEO, folder, source(tables), DEPARTEMENT="99", ARCHIVE="YES", **options)


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """The village after one edit of each kind, and those edits."""
    path = converted(VILLAGE, tmp_path_factory.mktemp("edited") / "plan.gpkg")
    for seed in range(20):
        copy = shutil.copy(path, path.with_name("edited.gpkg"))
        series = edits.apply(copy, seed, count=14)
        if {it.kind for it in series} == set(KINDS) and "BORNE" in {it.layer for it in series}:
            return copy, series
    pytest.fail("no seed gives every kind of edit")


@pytest.mark.parametrize("plan", PLANS)
def test_a_plan_is_the_same_as_its_copies(tmp_path, plan):
    assert_same(plan, plan)
    assert_same(converted(plan, tmp_path / "plan.gpkg"), plan)
    assert_same(plan, write(EDIGEO, tmp_path / "written", open_(plan)))


@pytest.mark.parametrize("plan", PLANS)
def test_a_trip_through_another_projection_is_no_change(tmp_path, plan):
    dataset = open_(plan)
    home = dataset.GetLayerByName("PARCELLE").GetSpatialRef().GetAuthorityCode(None)
    away = "3947" if home == "2154" else "27562"
    there = write(EDIGEO, tmp_path / "there", open_(plan, TARGET_CRS=f"EPSG:{away}"), DECIMALS=2)
    back = write(EDIGEO, tmp_path / "back", open_(there, TARGET_CRS=f"EPSG:{home}"), DECIMALS=2)
    assert_same(plan, back)
    assert rows(open_(there, SINCE=plan), "CHANGES") == []
    if home == "2154":
        assert_same(there, plan)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("plan", PLANS)
def test_a_series_of_edits_is_recovered_exactly(tmp_path, plan, seed):
    path = converted(plan, tmp_path / "plan.gpkg")
    series = edits.apply(path, seed, count=12)
    changes, findings = diff(plan, path)
    assert len(series) > 5
    assert (brief(changes), findings) == (expected(series), [])


def test_edits_are_the_same_once_written_as_a_delivery(tmp_path, edited):
    path, series = edited
    later = converted(path, tmp_path / "later", "--to", "edigeo")
    changes = rows(open_(later, SINCE=VILLAGE), "CHANGES")
    assert Counter((it["CLASS"], it["CHANGE"]) for it in changes) == Counter(
        (it.layer, KINDS[it.kind]) for it in series
    )
    for edit in series:
        shape = ogr.CreateGeometryFromWkt(edit.new_wkt or edit.old_wkt)
        (change,) = (
            it
            for it in changes
            if (it["CLASS"], it["CHANGE"]) == (edit.layer, KINDS[edit.kind])
            and it["shape"].Buffer(0.02).Contains(shape)
            and shape.Buffer(0.02).Contains(it["shape"])
        )
        assert change["shape"].IsValid() and change["COMMUNE"] == "99123"
        for field, wkt in [("OLD_AREA", edit.old_wkt), ("NEW_AREA", edit.new_wkt)]:
            has_area = wkt and edit.layer != "BORNE"
            assert change[field] == (
                pytest.approx(ogr.CreateGeometryFromWkt(wkt).Area(), abs=0.5) if has_area else None
            )


def test_other_record_ids_dates_and_container_are_no_change(tmp_path):
    def export_anew(content):
        content = re.sub(rb"(ODASD08:|UDASD08:|TDASD08:)\d{4}", rb"\g<1>2027", content)
        return content.replace(b"Objet_", b"Thing_")

    later = rewritten(VILLAGE, tmp_path / "lot", export_anew)
    assert not {*column(open_(later), "BORNE", "OBJECT_RID")} & {*column(open_(VILLAGE), "BORNE", "OBJECT_RID")}
    # Neither name tells the department.
    assert_same(VILLAGE, later)
    assert_same(save({"lot.zip": pack(unpack(later), "zip")}, tmp_path) / "lot.zip", VILLAGE)


def test_a_geopackage_without_the_newer_fields(tmp_path):
    path = write("GPKG", tmp_path / "plan.gpkg", open_(VILLAGE))
    names = ["PARCELLE", "BATIMENT", "BORNE", "SUBDSECT"]
    execute(path, *(f"ALTER TABLE {name} DROP COLUMN {field}" for name in names for field in ("FEUILLES", "COMMUNE")))
    assert_same(path, VILLAGE)
    execute(path, "UPDATE BATIMENT SET DUR = '03' WHERE fid = 1")
    ((change,), _) = diff(VILLAGE, path)
    assert [change[key] for key in ("change", "fields", "commune")] == ["MODIFIED", "DUR", "99123"]


def test_layers_and_fields_of_ones_own_are_told_and_not_compared(tmp_path):
    path = converted(VILLAGE, tmp_path / "plan.gpkg")
    execute(path, "ALTER TABLE PARCELLE ADD COLUMN NOTE TEXT", "ALTER TABLE PARCELLE ADD COLUMN UNUSED TEXT")
    execute(path, "UPDATE PARCELLE SET NOTE = 'seen'")
    gdal.VectorTranslate(str(path), source({"zoning": [(box(0, 0, 1, 1), {})]}), accessMode="update")
    changes, findings = diff(VILLAGE, path, status=0)
    assert changes == [] and [code for code, _ in findings] == ["A104", "A104"]
    assert "ZONING" in findings[0][1] and "NOTE" in findings[1][1]


def test_a_missing_sheet_is_not_a_demolition(tmp_path):
    both = delivery(tmp_path / "both", street())
    first, _ = sorted(both.iterdir())
    for old, new, side in [(both, first, "earlier"), (first, both, "later")]:
        changes, [(code, text)] = diff(old, new)
        assert (changes, code) == ([], "A100") and f"the {side} plan has sheet 991230000B01" in text
    dataset = open_(first, SINCE=both)
    (finding,) = (it for it in rows(dataset, "FINDINGS") if it["CODE"] == "A100")
    assert finding["FEUILLE"] == "991230000B01" and rows(dataset, "CHANGES") == []
    assert_same(converted(both, tmp_path / "both.gpkg"), first, "--oo", "COMMUNES=991230000A")


@pytest.mark.parametrize("on_error", ["AUTO", "SALVAGE"])
@pytest.mark.parametrize("harm", ["archive", "file"])
def test_a_damaged_sheet_is_told_once(tmp_path, harm, on_error):
    sound = delivery(tmp_path / "sound", street())
    damaged = shutil.copytree(sound, tmp_path / "damaged")
    _, second = sorted(damaged.iterdir())
    files = {name: data[: len(data) // 2] if "S1" in name else data for name, data in unpack(second).items()}
    second.write_bytes(pack(files) if harm == "file" else second.read_bytes()[:200])
    option = ["--oo", f"ON_ERROR={on_error}"]
    for old, new in [(sound, damaged), (converted(damaged, tmp_path / "damaged.gpkg", *option), sound)]:
        changes, [(code, text)] = diff(old, new, *option)
        assert (changes, code) == ([], "A101") and "991230000B01" in text


def test_a_commune_that_is_absorbed(tmp_path):
    old = delivery(tmp_path / "old", street())
    new = delivery(tmp_path / "new", street(commune="200", prefix="123"))
    changes, findings = diff(old, new)
    assert {(it["change"], it["commune"]) for it in changes} == {("RENUMBERED", "99200")}
    ids = [(it["old_ids"], it["new_ids"]) for it in changes if it["class"] == "PARCELLE"]
    assert ids == [(f"991230000{it}", f"992001230{it}") for it in ("A0001", "A0002", "B0001", "B0002")]
    assert [code for code, _ in findings] == ["A103"] * 4


def test_a_sheet_whose_system_is_wrong_on_one_side(tmp_path):
    old = delivery(tmp_path / "old", street("A"))
    new = write(EDIGEO, tmp_path / "new", source(street("A"), epsg=3947), DEPARTEMENT="99")
    changes, [(code, _)] = diff(old, new)
    assert (changes, code) == ([], "A102")


def test_since_reprojects_with_gdal(tmp_path):
    gdal.VectorTranslate(str(tmp_path / "degrees.gpkg"), open_(VILLAGE), dstSRS="EPSG:4326")
    assert rows(open_(VILLAGE, SINCE=tmp_path / "degrees.gpkg"), "CHANGES") == []
    assert rows(open_(VILLAGE, SINCE=tmp_path / "degrees.gpkg", TARGET_CRS="EPSG:4326"), "CHANGES") == []
    gdal.VectorTranslate(str(tmp_path / "ntf.gpkg"), open_(VILLAGE), dstSRS="EPSG:27572")
    assert "A105" in codes(open_(VILLAGE, SINCE=tmp_path / "ntf.gpkg"))


def test_since_sees_that_the_earlier_plan_was_replaced(tmp_path):
    def settle():
        """Only files that are not brand new let a dataset be cached."""
        time.sleep(0.05)

    later = delivery(tmp_path / "later", street("A"))
    earlier = shutil.copytree(later, tmp_path / "earlier")
    path = converted(later, tmp_path / "earlier.gpkg")
    settle()
    assert [rows(open_(later, SINCE=it), "CHANGES") for it in (earlier, path)] == [[], []]
    (archive,) = delivery(tmp_path / "bare", {"PARCELLE": street("A")["PARCELLE"]}).iterdir()
    os.replace(archive, earlier / archive.name)
    execute(path, "DELETE FROM BATIMENT")
    settle()
    assert [column(open_(later, SINCE=it), "CHANGES", "CHANGE") for it in (earlier, path)] == [["ADDED"], ["ADDED"]]


def test_since_as_a_configuration_option_and_its_layer_in_a_write(tmp_path, edited):
    with configured(EDIGEO_PCI_SINCE=str(edited[0])):
        dataset = open_(VILLAGE)
    changes = dataset.GetLayerByName("CHANGES")
    assert [field.name for field in changes.schema] == FIELDS and len(changes) == len(edited[1])
    assert_same(VILLAGE, write(EDIGEO, tmp_path / "written", dataset))
    assert_same(VILLAGE, write("GPKG", tmp_path / "plan.gpkg", dataset))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"SINCE": "no/such/folder"}, "SINCE.*no/such/folder does not exist"), ({"SCHEMA": "LEGACY"}, "SCHEMA=PCI")],
)
def test_since_refuses(options, words):
    with pytest.raises(RuntimeError, match=words):
        open_(VILLAGE, **{"SINCE": VILLAGE, **options})


def test_what_cannot_be_compared_exits_with_2(tmp_path):
    legacy = write("GPKG", tmp_path / "legacy.gpkg", open_(VILLAGE, SCHEMA="LEGACY"))
    (tmp_path / "empty").mkdir()
    for path in (legacy, tmp_path / "empty", tmp_path / "absent", ROOT / "README.md", ROOT / "samples/village-sdts"):
        for sides in [(path, VILLAGE), (VILLAGE, path)]:
            done = run(ARPENT, "diff", *sides, status=2)
            assert path.name in done.stderr and done.stdout == ""


def test_the_table_counts_by_commune_and_kind(tmp_path):
    later = street()
    del later["BATIMENT"][0]
    later["PARCELLE"][0][1]["IDU"] = "1230000A0003"
    sides = delivery(tmp_path / "old", street()), delivery(tmp_path / "new", later)
    assert run(ARPENT, "diff", *sides, "--lang", "en", status=1).stdout.splitlines() == [
        "Commune  Class     Removed  Renumbered",
        "99123    PARCELLE        -           1",
        "99123    BATIMENT        1           -",
        "Total                    1           1",
        "",
        "Changes: 2",
    ]
    assert "Suppressions  Renumérotations" in run(ARPENT, "diff", *sides, "--lang", "fr", status=1).stdout
    assert run(ARPENT, "diff", VILLAGE, VILLAGE, "--lang", "fr").stdout == "Aucun changement.\n"


def test_the_geopackage_has_the_rows_and_replaces_nothing_unasked(tmp_path, edited):
    out = tmp_path / "changes.gpkg"
    changes, _ = diff(VILLAGE, edited[0], "-o", out)
    assert [{field.lower(): row[field] for field in FIELDS} for row in rows(open_(out, "GPKG"), "CHANGES")] == changes
    assert "--overwrite" in run(ARPENT, "diff", VILLAGE, VILLAGE, "-o", out, status=2).stderr
    before = edited[0].read_bytes()
    run(ARPENT, "diff", VILLAGE, edited[0], "-o", edited[0], "--overwrite", status=2)
    assert edited[0].read_bytes() == before
    run(ARPENT, "diff", VILLAGE, VILLAGE, "-o", out, "--overwrite")
    assert rows(open_(out, "GPKG"), "CHANGES") == []


def test_progress_as_json(edited):
    done = run(ARPENT, "diff", VILLAGE, edited[0], "--progress", "json", status=1)
    *steps, last = map(json.loads, done.stdout.splitlines())
    order = [(["reading", "comparing"].index(step["stage"]), step["fraction"]) for step in steps]
    assert order == sorted(order) and order[-1] == (1, 1)
    assert (last["stage"], last["same"]) == ("done", False)
    assert last["changes"] == sum(it["count"] for it in last["counts"]) == len(edited[1])
    failed = json.loads(run(ARPENT, "diff", "absent", VILLAGE, "--progress", "json", status=2).stdout)
    assert (failed["stage"], failed["kind"]) == ("failed", "io")


def test_threads_and_memory_do_not_change_the_result(edited):
    command = [ARPENT, "diff", VILLAGE, edited[0], "--json"]
    frugal = run(*command, status=1, env={"GDAL_NUM_THREADS": "1", "ARPENT_MEMORY_MB": "0"})
    assert frugal.stdout == run(*command, status=1).stdout


COLOURS = """
import json, sys
from qgis import core
application = core.QgsApplication([], False)
application.initQgis()
found = []
by_type = core.Qgis.SublayerQueryFlag.ResolveGeometryType
for piece in core.QgsProviderRegistry.instance().querySublayers(sys.argv[1], by_type):
    layer = core.QgsVectorLayer(piece.uri(), piece.name(), "ogr")
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        fits = symbol.type() == core.QgsSymbol.symbolTypeForGeometryType(feature.geometry().type())
        found.append([feature["CHANGE"], symbol.color().name(), fits])
    renderer.stopRender(context)
print(json.dumps(found), flush=True)
del layer, renderer
"""


@pytest.mark.heavy
def test_qgis_colours_every_type_of_geometry_by_kind(tmp_path, edited):
    changes, _ = diff(VILLAGE, edited[0], "-o", tmp_path / "changes.gpkg")
    done = run(PYTHON, "-c", COLOURS, tmp_path / "changes.gpkg", env={"QT_QPA_PLATFORM": "offscreen"})
    found = json.loads(done.stdout.splitlines()[-1])
    assert len(found) == len(changes) and all(fits for _, _, fits in found)
    colours = {(kind, colour) for kind, colour, _ in found}
    assert len(colours) == len({colour for _, colour in colours}) == len(KINDS)
