"""Each code of SDTS, from one fault seeded in a clean transfer."""

import re

import pytest
import transfers
from support import ROOT, SDTS, box, check, codes, files_of, open_, save, source, write


def record(module, number, tag, old, new):
    """Replaces bytes in one field, and keeps the record sound. No `old` adds the field at the end."""

    def change(files):
        records = [fields for _, fields in transfers.split(files[f"CADD{module}.DDF"])]
        fields = dict(records[number])
        assert old is None or re.search(old, fields[tag], re.S)
        fields[tag] = new if old is None else re.sub(old, new, fields[tag], count=1, flags=re.S)
        records[number] = [(tag, data) for tag, data in fields.items() if data]
        return {**files, f"CADD{module}.DDF": transfers.join(records)}

    return change


def raw(module, change):
    return lambda files: {**files, f"CADD{module}.DDF": change(files[f"CADD{module}.DDF"])}


def without(module):
    return lambda files: {name: content for name, content in files.items() if module not in name}


def declare(module, tag):
    return record(module, 0, tag, None, b"2600;&ID\x1f*MODN!RCID\x1f(A(4),I(6))")


def swap_sides(files):
    records = [fields for _, fields in transfers.split(files["CADDLE01.DDF"])]
    records[1] = [(tag, dict(records[1])[{"PIDL": "PIDR", "PIDR": "PIDL"}.get(tag, tag)]) for tag, _ in records[1]]
    return {**files, "CADDLE01.DDF": transfers.join(records)}


TRANSFER_FAULTS = {
    "D001": [raw("NO01", lambda content: b"not a module")],
    "D002": [raw("NO01", lambda content: content[:-30] + bytes(30))],
    "D003": [raw("NO01", lambda content: content[:-3])],
    "D004": [record("NO01", 1, "SADR", b".$", b"\n"), raw("NO01", lambda content: content.replace(b"\n", b"\r\n"))],
    "D005": [without("AP01")],
    "D006": [record("NO01", 0, "PNTS", rb"A\(2\)", b"z")],
    "D007": [record("LE01", 1, "SNID", b".$", b"9")],
    "D008": [record("NO01", 2, "PNTS", b"2", b"1")],
    "D009": [record("IREF", 1, "IREF", rb"0\.01", b"nan")],
    "D010": [without("A0IT"), record("XREF", 1, "XREF", b"NAX", b"XXX")],
    "D011": [record("AP01", 1, "ATTP", b"1", b"x")],
    "D012": [raw("NO01", lambda content: content[: list(transfers.split(content))[-1][0]])],
    "D013": [lambda files: {**files, "CADDNO99.DDF": files["CADDNO01.DDF"]}],
    "D014": [record("LS01", 1, "SADR", b".{8}$", b"")],
    "D015": [record("A0IT", -1, "ATTP", b"1$", b"9")],
    "P001": [record("IDEN", 1, "IDEN", b"COMPUTER[^\x1f]*\x1f", b"POINT PROFILE\x1f")],
    "P002": [record("DQAA", 0, "DQAA", b".+", b""), record("DQAA", 0, "CATS", None, b"1600;&C\x1fMODN\x1f(A)")],
    "P003": [record("CATD", -1, "CATD", b"A0IT", b"ITEM")],
    "P004": [record("LS01", 1, "LINE", b"1LS", b"9LS")],
    "P005": [record("LS01", 1, "ATID", b".+", b""), record("LS01", 1, "ATID", None, b"AP01     3")],
    "P006": [record("NO01", 1, "PNTS", b"NO$", b"NN")],
    "P007": [record("IREF", 1, "IREF", b"BI32", b"BUI32")],
    "P008": [record("PC01", 1, "POLY", b"PW", b"PX")],
    "P009": [declare("PC01", "RFID"), record("PC01", 1, "RFID", None, b"RS01     1")],
    "P010": [
        record("NE01", 1, "PNTS", b"NE$", b"NA"),
        lambda files: {k.replace("NE01", "NA01"): v.replace(b"NE01", b"NA01") for k, v in files.items()},
    ],
    "P011": [record("NL01", 1, "PAID", b".+", b"")],
    "P012": [record("IDEN", 1, "IDEN", b"1997", b"1999")],
    "P013": [record("IREF", 1, "IREF", b"EASTING", b"LONGITUDE")],
    "P014": [record("XREF", 1, "XREF", b"UTM", b"OTHR")],
    "P015": [record("CATD", 1, "CATD", b"CADD", b"../CADD")],
    "P016": [record("DDOM", 1, "DDOM", b"AP01", b"NINE CHARS")],
    "P017": [record("PC01", 3, "ATID", b"2", b"1")],
    "P018": [record("STAT", -1, "STAT", b"0$", b"7"), record("NO01", 1, "SADR", b"(.+)", rb"\1\1")],
    "P019": [record("LE01", 1, "SNID", b"NO01", b"PC01")],
    "P020": [record("AP01", 0, "ATTP", rb"\(I", b"(A(7)"), record("AP01", 1, "ATTP", b"^1\x1f", b"Unknown")],
    "P021": [record("IDEN", 1, "CONF", b".+", b"")],
    "P022": [record("IDEN", 1, "CONF", b"N\x1f1", b"Y\x1f1")],
    "P023": [record("CATD", 2, "CATD", b"CADD", b"OTHER")],
    "P024": [record("PC01", 1, "ATID", None, b"AP01     4")],
    "P025": [record("AP01", 0, "ATTP", b"\x1fn!", b"\x1fm!")],
    "P026": [record("DDSH", 1, "DDSH", b"AP01\x1fI", b"SDTS-US\x1fI")],
    "P027": [record("AP01", 0, "ATTP", rb"\(I", b"(R"), record("AP01", 1, "ATTP", b"1", b"NaN")],
    "P028": [record("IDEN", 1, "IDEN", b"Untitled", "Béziers".encode())],
    "P029": [record("AP01", 0, "ATTP", rb"\(I", b"(A(7)"), record("AP01", 1, "ATTP", b"^1\x1f", b"???????")],
    "P030": [record("XREF", 1, "XREF", b"UTM", b"GEO"), record("NE01", 1, "SADR", b"..$", b"\x7f\x7f")],
    "T012": [record("NO01", 1, "SADR", b".$", b"\x07")],
    "T018": [swap_sides],
    "T023": [record("RM01", 1, "LAID", b"F$", b"B")],
}


def unlisted(module):
    """Takes a module out of a transfer, which stays sound."""

    def change(files):
        files = without(module)(files)
        count = len(list(transfers.split(files["CADDCATD.DDF"]))) - 1
        for name in {"CADDCATD.DDF", "CADDSTAT.DDF", "CADDCATX.DDF"} & files.keys():
            kept = [fields for _, fields in transfers.split(files[name]) if module.encode() not in fields[1][1]]
            recount = rb"\x1f(CATD|STAT)\x1f%d\x1f0$" % count, rb"\037\1\037%d\0370" % (count - 1)
            files[name] = transfers.join([[(tag, re.sub(*recount, data)) for tag, data in it] for it in kept])
        return files

    return change


def renamed(old, new):
    return lambda files: {k.replace(old, new): v.replace(old.encode(), new.encode()) for k, v in files.items()}


def relisted(module, name):
    """Lists a copy of a module under another name."""

    def change(files):
        catalog = [fields for _, fields in transfers.split(files["CADDCATD.DDF"])]
        catalog.append([("0001", b"99"), ("CATD", f"CATD\x1f99\x1f{name}\x1f\x1fCADD{name}.DDF\x1fN\x1f".encode())])
        return {**files, "CADDCATD.DDF": transfers.join(catalog), f"CADD{name}.DDF": files[f"CADD{module}.DDF"]}

    return change


def ray_with_a_node(files):
    for change in declare("LS01", "SNID"), record("LS01", 1, "SNID", None, b"NO01     1"):
        files = change(files)
    return renamed("LS01", "LD01")(record("LS01", 1, "LINE", b"LS$", b"LD")(files))


# More breaches of docs/sdts_conformance.md: the code, what its message says, and the fault.
BREACHES = [
    *(
        ("P002", f"no {name} module", unlisted(name))
        for name in ["CATX", "XREF", "DDDF", "DDOM", "DDSH", "DQHL", "DQCG"]
    ),
    ("P002", "0 NE modules", unlisted("NE01")),
    ("P002", "2 LE modules for 1", relisted("LE01", "LE02")),
    ("P002", "2 XREF modules", relisted("XREF", "XRE2")),
    ("P002", "type RSDF", raw("DQAA", lambda content: content.replace(b"DQAA", b"RSDF"))),
    ("P003", "DDOM is not a name", relisted("DDOM", "DDO2")),
    ("P003", "XP01 is not a name", renamed("AP01", "XP01")),
    ("P003", "upper case", record("CATD", -1, "CATD", b"A0IT", b"a0it")),
    ("P005", "YLBL before XLBL", record("IREF", 0, "IREF", b"XLBL!YLBL", b"YLBL!XLBL")),
    ("P005", "Y before X", record("NE01", 0, "SADR", b"X!Y", b"Y!X")),
    ("P005", "VGYN before FFYN", record("IDEN", 0, "CONF", b"FFYN!VGYN", b"VGYN!FFYN")),
    ("P006", "object code", record("NE01", 1, "PNTS", b"NE$", b"GI")),
    ("P006", "without end", ray_with_a_node),
    ("P007", "ARAD of AC01", record("AC01", 0, "ARAD", rb"2B\(32", b"4B(16")),
    ("P011", "PAID", record("NL01", 1, "PAID", b"ARPENT_TEXT", b"")),
    ("P011", "PAID", record("NL01", 1, "PAID", b"ARPENT_TEXT", b"OTHER")),
    ("P012", "PDOC", record("IDEN", 1, "IDEN", b"CADD Profile", b"Part 7")),
    ("P013", "YLBL", record("IREF", 1, "IREF", b"NORTHING", b"LATITUDE")),
    ("P015", "VOLM", record("CATD", 0, "CATD", b"EXTR", b"VOLM")),
    ("P021", "STID", record("IDEN", 1, "IDEN", b"SPATIAL DATA TRANSFER STANDARD", b"")),
    ("P021", "FTLV", record("IDEN", 1, "CONF", b"4$", b"")),
    ("P021", "ZONE", record("XREF", 1, "XREF", b"18", b"")),
    ("P021", "SADR", record("NE01", 1, "SADR", b".+", b"")),
    ("P021", "DQPA must have a record", raw("DQPA", lambda content: content[: int(content[:5])])),
    ("P021", "external", record("CATD", 7, "CATD", b"CADDDDDF.DDF\x1fN", b"\x1fY")),
    ("P022", "MODN", record("NE01", 1, "PNTS", b"NE01", b"NE02")),
    ("P022", "unsigned", record("NE01", 1, "PNTS", b" 1NE", b"-1NE")),
    ("P022", "GTYN", record("IDEN", 1, "CONF", b"Y\x1fN\x1f1", b"N\x1fN\x1f1")),
    ("P022", "SATP", record("IREF", 1, "IREF", b"2-TUPLE", b"PAIR")),
    ("P022", "TYPE", record("CATD", 1, "CATD", b"Identification", b"Security")),
    ("P022", "NAM1", record("CATX", 1, "CATX", b"DQLC", b"DQL9")),
    ("P022", "usage", record("RM01", 1, "LAID", b"F$", b"Q")),
    ("P022", "CLDX", record("TEXT", 1, "TEXT", b"1000\x1f\x1f\x1f", b"1000\x1f\x1f\x1f7")),
    ("P024", "PC01#2", record("PC01", 2, "POLY", b"PC$", b"PX")),
    ("P025", "DDDF", record("DDDF", 2, "DDDF", b"ATT\x1fn", b"ATT\x1fm")),
    ("P026", "AP01", record("IDEN", 1, "CONF", b"4$", b"1")),
]


@pytest.fixture(scope="module")
def transfer(tmp_path_factory):
    shapes = [box(0, 0, 1, 1), box(1, 0, 2, 1), "LINESTRING (0 5,1 6)", "POINT (3 3)", box(2, 0, 3, 1)]
    shapes.append("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (9 0,7 2,5 0),(5 0,9 0)))")
    features = [(wkt, {"n": 1}) for wkt in shapes] + [("POINT (4 4)", {"style": 'LABEL(t:"A")'})]
    folder = write(SDTS, tmp_path_factory.mktemp("clean"), source({"a": features}, 26918))
    assert check(folder) == []
    return files_of(folder)


@pytest.mark.parametrize("code", TRANSFER_FAULTS)
def test_a_fault_in_a_transfer(tmp_path, transfer, code):
    for change in TRANSFER_FAULTS[code]:
        transfer = change(transfer)
    report = check(save(transfer, tmp_path))
    found = [finding for finding in report if finding["code"] == code]
    assert found, report
    assert all(it["file"] and (code[0] != "P" or re.search("§|Table", it["message"])) for it in found)
    assert code in codes(open_(tmp_path, SDTS, CHECK="YES"))


@pytest.mark.parametrize(("code", "words", "change"), BREACHES, ids=[f"{it[0]} {it[1]}" for it in BREACHES])
def test_a_breach_of_the_profile(tmp_path, transfer, code, words, change):
    report = check(save(change(transfer), tmp_path))
    assert [it for it in report if it["code"] == code and words in it["message"]], report


def test_what_the_profile_allows_is_no_breach(tmp_path, transfer):
    null_record = record("AP01", 4, "ATTP", b"^1", b"")
    for change in null_record, record("PC01", 1, "ATID", None, b"AP01     4"), unlisted("A0IT"):
        transfer = change(transfer)
    assert [finding["code"] for finding in check(save(transfer, tmp_path))] == ["D015"]


def test_each_rule_of_the_profile_is_in_the_manual():
    manual = (ROOT / "docs/sdts_conformance.md").read_text()
    assert set(re.findall(r"P\d{3}", manual)) == {code for code in TRANSFER_FAULTS if code[0] == "P"}
