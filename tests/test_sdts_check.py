"""Each code of SDTS, from one fault seeded in a clean transfer."""

import re

import pytest
import transfers
from support import SDTS, box, check, codes, files_of, open_, save, source, write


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
    "D015": [record("A0IT", -1, "ATTP", b"1$", b"2")],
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
    "T012": [record("NO01", 1, "SADR", b".$", b"\x07")],
    "T018": [swap_sides],
    "T023": [record("RM01", 1, "LAID", b"F$", b"B")],
}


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
