"""Annex 4, on two sheets side by side whose border is at x = 100."""

import functools
import itertools
import math
import random
import re

import pytest
from lots import unpack
from osgeo import ogr
from support import EDIGEO, box, codes, column, files_of, open_, paths, real, rows, save, snapshot, source, write

REGULAR, UPDATED = {"QUPL": "01", "COPL": "04"}, {"QUPL": "02", "COPL": "02"}


def polygon(*points):
    return "POLYGON ((" + ",".join(f"{x} {y}" for x, y in [*points, points[0]]) + "))"


def two_sheets(folder, border, west=(1000, REGULAR), east=(1000, REGULAR), **more):
    """`border` is where the eastern sheet has the two corners; its layers are in `more`."""
    shapes = {"AA": box(0, 0, 100, 100), "AB": polygon(border[0], (200, 0), (200, 100), border[1])}
    outlines = [
        (shapes[section], {"IDU": f"123000{section}01", "EOR": str(scale), "ICL": 0.0, **kind})
        for section, (scale, kind) in zip(shapes, (west, east), strict=True)
    ]
    parcels = [(wkt, {"IDU": f"123000{section}0001"}) for section, wkt in shapes.items()]
    return write(EDIGEO, folder, source({"SUBDSECT": outlines, "PARCELLE": parcels, **more}))


def border_of(dataset, layer="PARCELLE"):
    return [
        sorted({round(x, 6) for x, _ in paths(shape)[0] if 90 < x < 110}) for shape in column(dataset, layer, "shape")
    ]


@pytest.mark.parametrize(
    ("gap", "west", "east", "expected"),
    [
        (0.9, (1000, REGULAR), (2000, REGULAR), [[100.3], [100.3]]),
        (-0.6, (1000, REGULAR), (1000, REGULAR), [[99.7], [99.7]]),
        (1.5, (1000, REGULAR), (1000, REGULAR), [[100], [101.5]]),
        (1.5, (1000, UPDATED), (1000, UPDATED), [[100.75], [100.75]]),
        (0.9, (1000, UPDATED), (2000, REGULAR), [[100.9], [100.9]]),
        (1.1, (1000, UPDATED), (2000, REGULAR), [[100], [101.1]]),
    ],
)
def test_the_formulas(tmp_path, gap, west, east, expected):
    two_sheets(tmp_path, [(100 + gap, 0), (100 + gap, 100)], west, east)
    dataset = open_(tmp_path, EDGE_MATCH="APPLY")
    assert border_of(dataset) == border_of(dataset, "SUBDSECT") == border_of(dataset, "SECTION") == expected
    assert column(dataset, "EDGE_MATCHES", "VERDICT") == ["MOVED" if expected[0] == expected[1] else "REFUSED"] * 2


def test_a_report_changes_nothing(tmp_path):
    two_sheets(tmp_path, [(100.4, 0), (100.4, 100)])
    report = open_(tmp_path, EDGE_MATCH="REPORT")
    row = rows(report, "EDGE_MATCHES")[0]
    assert [row[name] for name in ("SHEETS", "VERDICT")] == ["123000AA01,123000AB01", "MOVABLE"]
    assert [row[name] for name in ("GAP", "TOLERANCE", "X")] == pytest.approx([0.4, 1.4, 100.2])
    assert {name: data for name, data in snapshot(report).items() if name != "EDGE_MATCHES"} == snapshot(
        open_(tmp_path)
    )


def test_all_that_is_on_the_border_goes_along(tmp_path):
    more = {"BORNE": [("POINT (100 0)", {})], "BATIMENT": [(box(90, 40, 100, 60), {"DUR": "01"})]}
    dataset = open_(two_sheets(tmp_path, [(100.4, 0), (100.4, 100)], **more), EDGE_MATCH="APPLY")
    assert (column(dataset, "BORNE", "wkt"), border_of(dataset, "BATIMENT")) == (["POINT (100.2 0.0)"], [[100.2]])


@pytest.mark.parametrize(
    ("border", "more", "reason"),
    [
        ([(100.4, 0), (102, 100)], {}, "2.4"),
        # 0.7 m along 100 m is 70 m², and √(0.648 × 500 + 0.25) is 18 m².
        ([(101.4, 0), (101.4, 100)], {"PARCELLE": [(box(95, 0, 100, 100), {"IDU": "123000AA0001"})]}, "2.3"),
        (
            [(99, 0), (99, 100)],
            {"BATIMENT": [(box(99.8, 40, 100, 60), {"DUR": "01", "FEUILLE": "123000AA01"})]},
            "invalid",
        ),
    ],
)
def test_a_harmful_move_is_refused(tmp_path, border, more, reason):
    dataset = open_(two_sheets(tmp_path, border, **more), EDGE_MATCH="APPLY")
    assert set(column(dataset, "EDGE_MATCHES", "VERDICT")) == {"REFUSED"}
    assert any(reason in text for text in column(dataset, "EDGE_MATCHES", "REASON"))
    assert snapshot(dataset)["PARCELLE"] == snapshot(open_(tmp_path))["PARCELLE"]


def test_a_move_into_another_parcel_is_refused(tmp_path):
    shapes = {"AA0001": box(0, 0, 100, 100), "AB0001": box(101, 0, 200, 100), "AB0002": box(100.2, 40, 100.8, 60)}
    parcels = [(wkt, {"IDU": f"123000{end}"}) for end, wkt in shapes.items()]
    dataset = open_(two_sheets(tmp_path, [(101, 0), (101, 100)], PARCELLE=parcels), EDGE_MATCH="APPLY")
    reasons = column(dataset, "EDGE_MATCHES", "REASON")
    assert len(reasons) == 2 and all("would overlap" in reason for reason in reasons), reasons


def test_a_border_on_public_land_has_twice_the_tolerance(tmp_path):
    parcels = [(box(0, 0, 95, 100), {"IDU": "123000AA0001"}), (box(107, 0, 200, 100), {"IDU": "123000AB0001"})]
    dataset = open_(two_sheets(tmp_path, [(102.6, 0), (102.6, 100)], PARCELLE=parcels), EDGE_MATCH="APPLY")
    assert (border_of(dataset, "SUBDSECT"), border_of(dataset)) == ([[101.3], [101.3]], [[95], [107]])


def test_a_sheet_without_a_scale_is_named(tmp_path):
    two_sheets(tmp_path, [(100.4, 0), (100.4, 100)], east=("n/a", REGULAR))
    assert codes(open_(tmp_path, EDGE_MATCH="APPLY")) == ["A021"]
    with pytest.raises(RuntimeError, match="works in metres"):
        open_(tmp_path, EDGE_MATCH="APPLY", TARGET_CRS="EPSG:4326")


def shifted(commune, folder, sheet, east, north, order=1):
    def move(match):
        value = b"%+.2f;%+.2f;" % (float(match[1]) + east, float(match[2]) + north)
        return b"CORCC%02d:%s" % (len(value), value)

    for rank, path in enumerate(sorted(commune.iterdir())[::order]):
        files = {
            name: re.sub(rb"CORCC..:(.*?);(.*?);", move, data) if sheet in path.name else data
            for name, data in unpack(path).items()
        }
        save(files, folder / str(rank) / path.name.split(".")[0])
    return folder


def corners(dataset):
    """The vertices of each sheet's parcels, in order."""
    found = {}
    for row in rows(dataset, "PARCELLE"):
        assert row["shape"].IsValid()
        found.setdefault(row["FEUILLE"], []).extend(point for ring in paths(row["shape"]) for point in ring)
    return found


def shared(found):
    """The places, in those lists, of each vertex that two sheets have."""
    places = {}
    for sheet, points in found.items():
        for rank, point in enumerate(points):
            places.setdefault(point, {})[sheet] = rank
    return [where for where in places.values() if len(where) > 1]


@pytest.mark.parametrize("commune", real("edigeo/commune-25354"))
def test_shared_corners_stay(commune):
    before, after = corners(open_(commune)), corners(open_(commune, EDGE_MATCH="APPLY"))
    assert len(shared(before)) > 100
    assert all(after[sheet][rank] == before[sheet][rank] for where in shared(before) for sheet, rank in where.items())


@pytest.mark.parametrize("sheet", ["AK01", "ZC01", "ZE01", "ZH01"])
@pytest.mark.parametrize("commune", real("edigeo/commune-25354"))
def test_a_shifted_sheet_meets_its_neighbours_again(tmp_path, commune, sheet):
    mended = open_(shifted(commune, tmp_path / "a", sheet, 0.3, -0.2), EDGE_MATCH="APPLY")
    after = corners(mended)
    apart = [
        where
        for where in shared(corners(open_(commune)))
        if len({after[name][rank] for name, rank in where.items()}) > 1
    ]
    assert apart == []
    assert snapshot(mended) == snapshot(
        open_(shifted(commune, tmp_path / "b", sheet, 0.3, -0.2, -1), EDGE_MATCH="APPLY")
    )


@pytest.mark.parametrize("commune", real("edigeo/commune-25354"))
def test_a_sheet_ten_metres_off_pulls_nothing_beyond_a_tolerance(tmp_path, commune):
    before = corners(open_(shifted(commune, tmp_path, "ZC01", 8, 6)))
    after = corners(open_(tmp_path, EDGE_MATCH="APPLY"))
    for sheet in rows(open_(tmp_path), "SUBDSECT"):
        tolerance = int(sheet["EOR"]) * (0.001 if sheet["COPL"] == "02" else 0.0007)
        assert max(map(math.dist, before[sheet["FEUILLE"]], after[sheet["FEUILLE"]])) <= tolerance + 1e-6


def distortion(chance, middle):
    """A shift of 30 cm, a turn of up to 10 cm a kilometre, and a ripple of 10 cm."""
    heading, phase, turn = chance.uniform(0, math.tau), chance.uniform(0, math.tau), chance.uniform(-1e-4, 1e-4)

    def move(match):
        x, y = float(match[1]), float(match[2])
        east = 0.3 * math.cos(heading) - turn * (y - middle[1]) + math.sin(y / 25 + phase) / 10
        north = 0.3 * math.sin(heading) + turn * (x - middle[0]) + math.cos(x / 25 + phase) / 10
        value = b"%+.2f;%+.2f;" % (x + east, y + north)
        return b"CORCC%02d:%s" % (len(value), value)

    return move


def distorted(sheets, folder, seed, middle):
    chance = random.Random(seed)
    for name, files in sheets.items():
        move = distortion(chance, middle)
        save({file: re.sub(rb"CORCC..:(.*?);(.*?);", move, data) for file, data in files.items()}, folder / name)
    return folder


def discord(dataset):
    """The overlap of each two sheets, and the area of all slivers between sheets."""
    outlines = {row["IDU"]: row["shape"] for row in rows(dataset, "SUBDSECT")}
    overlaps = {(a, b): outlines[a].Intersection(outlines[b]).Area() for a, b in itertools.combinations(outlines, 2)}
    whole = functools.reduce(ogr.Geometry.Union, outlines.values())
    filled = ogr.ForceToMultiPolygon(whole.Buffer(3, 1).Buffer(-3, 1).Difference(whole))
    between = [gap for gap in filled if sum(gap.Distance(outline) < 1e-3 for outline in outlines.values()) > 1]
    return overlaps, sum(gap.Area() for gap in between)


def assert_mended(folder, corner_count):
    mended = open_(folder, EDGE_MATCH="APPLY")
    assert len(rows(mended, "EDGE_MATCHES")) >= 0.95 * corner_count
    (overlaps, slivers), (overlaps_after, slivers_after) = discord(open_(folder)), discord(mended)
    assert sum(overlaps_after.values()) + slivers_after < 0.1 * (sum(overlaps.values()) + slivers)
    assert [pair for pair in overlaps if overlaps_after[pair] > overlaps[pair] + 0.5] == []
    assert all(shape.IsValid() for shape in column(mended, "PARCELLE", "shape"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("commune", real("edigeo/commune-25354"))
def test_warped_real_sheets_are_mended(tmp_path, commune, seed):
    sheets = {path.name.split(".")[0]: unpack(path) for path in sorted(commune.iterdir())}
    count = len(rows(open_(commune, EDGE_MATCH="REPORT"), "EDGE_MATCHES"))
    assert_mended(distorted(sheets, tmp_path, seed, (952000, 6703000)), count)


@pytest.mark.parametrize("seed", range(6))
def test_warped_sheets_with_corners_of_their_own_are_mended(tmp_path, seed):
    """Two sheets lie along a third, which has none of their corners but those of the bends."""
    bends = [(100 + 7 * (step % 2), 20 * step) for step in range(16)]
    between = [(103.5, 20 * step + 10) for step in range(15)]
    both = sorted(bends + between, key=lambda point: point[1])
    shapes = {
        "AA": polygon((0, 0), *bends, (0, 300)),
        "AB": polygon((200, 0), (200, 150), *reversed(both[:16])),
        "AC": polygon((200, 150), (200, 300), *reversed(both[15:])),
    }
    outlines = [(wkt, {"IDU": f"123000{it}01", "EOR": "2000", "ICL": 0.0, **REGULAR}) for it, wkt in shapes.items()]
    parcels = [(wkt, {"IDU": f"123000{section}0001"}) for section, wkt in shapes.items()]
    exact = write(EDIGEO, tmp_path / "exact", source({"SUBDSECT": outlines, "PARCELLE": parcels}))
    sheets = {path.name: files_of(path) for path in sorted(exact.iterdir())}
    assert_mended(distorted(sheets, tmp_path / "warped", seed, (100, 150)), 18)
