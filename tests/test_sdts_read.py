"""Transfers assembled byte by byte."""

import math
import re
import sqlite3
from pathlib import Path

import pytest
from lots import pack, square
from osgeo import osr
from support import ROOT, SDTS, codes, column, layers, open_, paths, rows, save, snapshot
from transfers import Transfer, drawing


@pytest.fixture
def t():
    return Transfer()


@pytest.fixture
def read(tmp_path):
    return lambda transfer, **options: open_(save(transfer.files(), tmp_path), SDTS, **options)


@pytest.mark.parametrize("code", ["NP", "NE", "NL", "NA", "NO", "NN"])
def test_points(t, read, code):
    t.object(code, SADR=[(3, -4)])
    assert [(row["RCID"], row["OBRP"], row["wkt"]) for row in rows(read(t), f"{code}01")] == [(1, code, "POINT (3 -4)")]


@pytest.mark.parametrize("code", ["LS", "LQ", "LE", "LL", "LW", "LY", "LD", "LU"])
def test_lines(t, read, code):
    t.object(code, SNID=t.object("NO", SADR=[(0, 0)]), SADR=[(0, 0), (30, 31)])
    (row,) = rows(read(t), f"{code}01")
    assert (row["OBRP"], row["SNID"], row["ENID"], row["wkt"]) == (code, 1, None, "LINESTRING (0 0,30 31)")


def test_a_link_of_two_nodes_and_chains_of_other_lines(t, read):
    t.object("LQ", SNID=t.object("NN", SADR=[(0, 0)]), ENID=t.object("NN", SADR=[(1, 1)]))
    inner = t.object("LW", CCID=f"{t.object('LS', SADR=[(0, 0), (1, 0)])} {t.object('LS', SADR=[(2, 0), (1, 0)])}")
    t.object("LY", CCID=f"{inner}:F {t.object('AC', ARAD=[(3, 0), (4, 0), (2, 0)])}:B")
    dataset = read(t)
    assert column(dataset, "LQ01", "wkt") + column(dataset, "LW01", "wkt") == [
        "LINESTRING (0 0,1 1)",
        "LINESTRING (0 0,1 0,2 0)",
    ]
    assert column(dataset, "LY01", "wkt") == ["COMPOUNDCURVE ((0 0,1 0),(1 0,2 0),CIRCULARSTRING (2 0,3 1,4 0))"]


def test_circular_arcs_in_each_layout(t, read):
    t.object("AC", ARAD=[(0, 0), (5, 0), (5, 0)])
    t.object("AC", "AC02", CTAD=[(0, 0)], STAD=[(0, 5)], ENAD=[(5, 0)])
    dataset = read(t)
    shapes = column(dataset, "AC01", "shape") + column(dataset, "AC02", "shape")
    assert [(shape.GetGeometryName(), round(shape.Length() / math.pi, 6)) for shape in shapes] == [
        ("CIRCULARSTRING", 10),
        ("CIRCULARSTRING", 7.5),
    ]


@pytest.mark.parametrize(
    ("code", "fields", "ends", "error"),
    [
        (
            "AE",
            {"ARAD": [(0, 0), (200, 0), (0, -100)], "ELAD": [(200, 0), (0, 100)]},
            [(200, 0), (0, -100)],
            lambda x, y: math.hypot(x / 2, y) - 100,
        ),
        (
            "AB",
            {"order": 2, "CADR": [(-100, 100), (0, -100), (100, 100)]},
            [(-100, 100), (100, 100)],
            lambda x, y: (y - x * x / 100) / math.hypot(1, x / 50),
        ),
        (
            "AU",
            {"order": 2, "CADR": [(-100, 100), (0, 0), (100, 100)]},
            [(-50, 50), (50, 50)],
            lambda x, y: (y - 25 - x * x / 100) / math.hypot(1, x / 50),
        ),
    ],
)
def test_curves_stay_within_their_tolerance(t, read, code, fields, ends, error):
    t.object(code, **fields)
    (row,) = rows(read(t), f"{code}01")
    (line,) = paths(row["shape"])
    middles = [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in zip(line, line[1:], strict=False)]
    assert [line[0], line[-1]] == ends and max(abs(error(*point)) for point in line + middles) < 283e-5
    assert row["DEFINING_POINTS"] == ",".join(f"{x} {y}" for tag in fields if tag != "order" for x, y in fields[tag])


@pytest.mark.parametrize(("polygon", "ring", "member"), [("PG", "RS", "LS"), ("PR", "RU", "LE"), ("PV", "RU", "LL")])
def test_polygons_of_rings(t, read, polygon, ring, member):
    hole = t.object(ring, LAID=t.object(member, SADR=square(1, 1, 2)), PLID=f"{polygon}01#1")
    halves = [t.object(member, SADR=points) for points in ([(0, 0), (9, 0), (9, 9)], [(0, 0), (0, 9), (9, 9)])]
    t.object(polygon, RFID=t.object(ring, LAID=f"{halves[0]}:F {halves[1]}:B", PLID=""))
    t.object("PU", RFID=hole)
    dataset = read(t)
    assert (rows(dataset, f"{polygon}01")[0]["shape"].GetArea(), column(dataset, "PU01", "wkt")) == (77, [None])
    assert rows(dataset, f"{ring}01")[1]["wkt"] == "LINESTRING (0 0,9 0,9 9,0 9,0 0)"


def test_rings_with_arcs_stay_curved(t, read):
    circle = t.object("RA", LAID=t.object("AC", ARAD=[(0, 4), (1, 4), (1, 4)]))
    half = t.object(
        "RM", LAID=f"{t.object('AC', ARAD=[(0, 0), (9, 0), (-9, 0)])} {t.object('LS', SADR=[(-9, 0), (9, 0)])}"
    )
    t.object("PG", RFID=f"{circle} {half}")
    (shape,) = column(read(t), "PG01", "shape")
    assert shape.HasCurveGeometry(True) and shape.GetArea() == pytest.approx(math.pi * 39.5, rel=1e-3)


def test_polygons_of_chains_and_their_composite(t, read):
    world, land, void, listed = (
        t.object(code, "PC01", CHID="LE01#4" * (n == 3)) for n, code in enumerate(["PW", "PC", "PX", "PC"])
    )
    t.object("LE", PIDL=land, PIDR=world, SADR=square(0, 0, 9))
    t.object("LE", PIDL=void, PIDR=land, SADR=square(1, 1, 2))
    t.object("LE", PIDL=land, PIDR=land, SADR=[(5, 5), (6, 6)])
    t.object("LE", SADR=square(20, 0, 1))
    t.object("FF", FRID=f"{land} {void} {listed}")
    dataset = read(t)
    assert [shape and shape.GetArea() for shape in column(dataset, "PC01", "shape")] == [None, 77, 4, 1]
    (whole,) = column(dataset, "FF01", "shape")
    assert (whole.GetArea(), whole.IsValid(), codes(dataset)) == (82, True, [])


def test_a_composite_of_the_whole_transfer_keeps_its_row_and_copies_no_layer(t, read):
    world, land = (t.object(code, "PC01") for code in ["PW", "PC"])
    t.object("LE", PIDL=land, PIDR=world, SADR=square(0, 0, 9))
    t.object("NP", SADR=[(1, 2)])
    t.object("FF", FRID="NP01#-9 LE01#-9 PC01#-9")
    t.object("FF", FRID="NP01#-9 LE01#-9")
    dataset = read(t)
    partial = "GEOMETRYCOLLECTION (POINT (1 2),LINESTRING (0 0,9 0,9 9,0 9,0 0))"
    assert (column(dataset, "FF01", "wkt"), codes(dataset)) == ([None, partial], [])
    assert rows(dataset, "FF01")[0]["MEMBERS"] == ["NP01#-9", "LE01#-9", "PC01#-9"]


def test_composites_keep_order_direction_nesting_and_wildcards(t, read):
    a, b, c = (t.object("LS", SADR=[(x, 0), (x + 1, 0)]) for x in range(3))
    t.object("FF", FRID=f"{c} {t.object('FF', FRID=f'{a}:F {b}:F')}:B")
    t.object("FF", FRID="LS01#-2")
    t.object("FF", FRID=f"FF01#4 {a}")
    dataset = read(t)
    expected = ["(0 0,1 0),(1 0,2 0)", "(2 0,3 0),(2 0,1 0),(1 0,0 0)", "(0 0,1 0),(1 0,2 0)", "(0 0,1 0)"]
    assert column(dataset, "FF01", "wkt") == [f"MULTILINESTRING ({parts})" for parts in expected]
    assert (rows(dataset, "FF01")[1]["MEMBERS"], codes(dataset)) == (["LS01#3", "FF01#1:B"], ["A008"])


@pytest.mark.parametrize(
    "encoding", ["BI8", "BI16", "BI24", "BI32", "BUI8", "BUI16", "BUI32", "BFP32", "BFP64", "R", "I", "S"]
)
def test_every_encoding_with_scale_and_origin(read, encoding):
    t = Transfer(SATP="3-TUPLE", HFMT=encoding, SFAX=-0.01, SFAY=0.5, SFAZ=10.0, XORG=7.0, YORG=1.0, ZORG=100.0)
    x = 200 if "U" in encoding else -29
    t.object("NP", SADR=[(x, 30, 90)])
    dataset = read(t)
    assert rows(dataset, "NP01")[0]["shape"].GetPoint() == (5 if x > 0 else 7.29, 16, 25.4)
    assert dataset.GetMetadataItem("Z_UNIT") == "METRE"
    assert rows(read(t, Z_UNIT="INCH"), "NP01")[0]["shape"].GetZ() == 1000


@pytest.mark.parametrize(("scale", "expected"), [(10.0, "POINT (1 2 25.4)"), (0.0, "POINT (1 2)")])
def test_heights_that_iref_does_not_declare_are_reported(read, scale, expected):
    t = Transfer(SFAZ=scale)
    t.object("NP", SADR=[(1, 2, 100)])
    dataset = read(t)
    assert (rows(dataset, "NP01")[0]["shape"].ExportToWkt(), codes(dataset)) == (expected, ["D009"])


def test_attributes_are_joined(t, read):
    first, second = (t.attributes("AP01", ROUTE=route, KIND=kind) for route, kind in [("SR 4", 1), ("SR 62", 2)])
    t.attributes("BS01", KIND=2, MEANING="state")
    t.object("NP", SADR=[(0, 0)], ATID=f"{first} {second} {t.attributes('AP02', ROUTE=-9, RCID=7.5)}")
    t.add("AP03", {"OBID": t.object("NP", SADR=[(1, 1)]), "ATTP": {"BACK": "link"}}, "ATPR")
    one, other = rows(read(t), "NP01")
    assert [one[name] for name in ("ROUTE", "KIND", "MEANING", "AP02_ROUTE", "AP02_RCID")] == [
        ["SR 4", "SR 62"],
        [1, 2],
        "state",
        -9,
        7.5,
    ]
    assert (other["ROUTE"], other["BACK"]) == (None, "link")


@pytest.mark.parametrize(("profile", "word"), [(None, None), ("SDTS TOPOLOGICAL VECTOR PROFILE", "Unknown")])
def test_both_null_schemes(read, profile, word):
    t = Transfer(*[profile] * bool(profile))
    fixed = {
        "BLANK": ("I(2)", b"  "),
        "ASKED": ("A(2)", b"??"),
        "WORD": ("A(8)", b"Unknown "),
        "BITS": ("B(16)", b"\xff\xfe"),
    }
    t.attributes("AP01", **fixed, FREE="Unknown", BIG=2**40, ODD=("I(2)", b"1A"))
    dataset = read(t)
    (row,) = rows(dataset, "AP01")
    assert [row[name] for name in [*fixed, "FREE", "BIG", "ODD"]] == [None, None, word, -2, "Unknown", 2**40, "1A"]
    assert codes(dataset) == ["D011"]


def test_domains_and_aliases_from_a_dictionary_beside_the_transfer(t, read):
    t.attributes("AP01", STATUS="A", LANES=2)
    t.add("MDEF", tag="DDDF", EORA="ATT", EALB="STATUS", DFIN="State of repair. More words.")
    for label, role, value, meaning in [
        ("STATUS", "VALUE", "A", "Abandoned"),
        ("LANES", "MIN", "1", ""),
        ("LANES", "MAX", "9", ""),
    ]:
        t.add("MDOM", tag="DDOM", ATLB=label, RAVA=role, DVAL=value, DVDF=meaning)
    dataset = read(t)
    assert dataset.GetLayerByName("AP01").schema[1].GetAlternativeName() == "State of repair"
    assert dataset.GetFieldDomain("STATUS").GetEnumeration() == {"A": "Abandoned"}
    assert dataset.GetFieldDomain("LANES").GetMaxAsDouble() == 9


def test_graphics_become_styles(t, read):
    t.add("COLX", tag="CLRX", RED=1.0, GREN=0.5, BLUE=0.0, BLCK=0.0)
    t.add("FONT", FNTN="Serif")
    text = t.add("TEXT", BSCL=2000, CLDX=1, CHHT=1.5, FTDX=1, UTXA="CENTER", VTXA="HALF")
    name = t.attributes("AP01", NAME='The "Mill"')
    t.object("NL", SADR=[(1, 1)], RPID=text, OSAD=[(0, 2)], PAID=f"{name}:NAME")
    t.object("NE", SADR=[(0, 0)], RPID=t.add("SYMB", tag="SYRP", CLDX=1, SMKR=4, MKSZ=2.0), SSAD=[(0, 5)])
    looks = f"{t.add('LNRP', CLDX=1, LTYP=2, LWTH=0.5)} {t.add('AFIL', CLDX=1, FTYP='HATCH', HIDX=5)}"
    t.object("PG", RFID=t.object("RS", LAID=t.object("LS", SADR=square(0, 0, 1))), RPID=looks)
    dataset = read(t)
    assert [(row["TEXT"], row["ANGLE"]) for row in rows(dataset, "NL01")] == [('The "Mill"', 135)]
    assert [rows(dataset, name)[0]["style"] for name in ("NL01", "NE01", "PG01")] == [
        r'LABEL(t:"The \"Mill\"",a:135,f:"Serif",s:3g,c:#FF8000,p:5)',
        'SYMBOL(id:"ogr-sym-2",c:#FF8000,s:2mm,a:90)',
        'BRUSH(fc:#FF8000,id:"ogr-brush-6");PEN(c:#FF8000,w:0.5mm,id:"ogr-pen-2")',
    ]


def crs_of(read, *reference):
    t = Transfer(reference=reference)
    t.object("NP", SADR=[(0, 0)])
    dataset = read(t)
    crs = dataset.GetLayerByName("NP01").GetSpatialRef()
    assert codes(dataset) == ([] if crs else ["D010"])
    return crs and crs.Clone()


def test_every_system_against_proj(read):
    names = {
        "NAS": "NAD27",
        "NAX": "NAD83",
        "WGB": "WGS 66",
        "WGC": "WGS 72",
        "WGE": "WGS 84",
        "OHD": "Old Hawaiian",
        "PRD": "Puerto Rico",
    }
    assert {datum: crs_of(read, "GEO", datum, "").GetName() for datum in names} == names
    table = (ROOT / "src/sdts/systems.rs").read_text()
    for datum, *zones in re.findall(r'\("(\w+)", (-?\d+), (-?\d+), \d+\)', table):
        for zone in map(int, zones):
            assert (
                crs_of(read, "UTM", datum, str(zone)).GetName()
                == f"{names[datum]} / UTM zone {abs(zone)}{'NS'[zone < 0]}"
            )
    assert [crs_of(read, "UPS", "WGE", zone).GetName()[9:] for zone in "ZA"] == ["UPS North (E,N)", "UPS South (E,N)"]
    database = next(path for folder in osr.GetPROJSearchPaths() if (path := Path(folder, "proj.db")).exists())
    query = """SELECT code, alt_name FROM alias_name
        WHERE auth_name = 'EPSG' AND alt_name GLOB 'NAD_1983_StatePlane*FIPS_????'"""
    known = {(int(name[-4:]), int(code)) for code, name in sqlite3.connect(database).execute(query)}
    runs = [tuple(map(int, run)) for run in re.findall(r"\((\d+), (\d+), (\d+)\)", table)]
    ours = {(zone, code + zone - first) for first, last, code in runs for zone in range(first, last + 1)}
    assert len(ours) > 120 and ours <= known
    assert crs_of(read, "SPCS", "NAX", "2001").GetName() == "NAD83 / Massachusetts Mainland"


@pytest.mark.parametrize(
    "reference", [("UTM", "NAS", "33"), ("UTM", "", "18"), ("SPCS", "NAS", "2001"), ("OTHR", "WGE", "")]
)
def test_no_guess(read, reference):
    assert crs_of(read, *reference) is None


def test_catalog_folder_archive_and_several_transfers(tmp_path):
    files = drawing().files()
    expected = snapshot(open_(save(files, tmp_path / "one") / "TESTCATD.DDF", SDTS))
    save({"t.tar.gz": pack({f"in/{name.lower()}": content for name, content in files.items()}, "tar.gz")}, tmp_path)
    assert snapshot(open_(tmp_path / "one", SDTS)) == snapshot(open_(tmp_path / "t.tar.gz", SDTS)) == expected
    both = open_(save(files | {"COPY" + name[4:]: content for name, content in files.items()}, tmp_path / "two"), SDTS)
    assert {layer.GetName() for layer in layers(both)} == {
        f"{prefix}_{name}" for prefix in ("COPY", "TEST") for name in expected
    }
