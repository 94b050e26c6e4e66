"""SDTS transfers assembled byte by byte, and an ISO 8211 reader, both apart from the product."""

import re
import struct

FIELD_END, UNIT_END = b"\x1e", b"\x1f"
CADD = "SDTS COMPUTER AIDED DESIGN AND DRAFTING PROFILE"
TAGS = {"N": "PNTS", "L": "LINE", "A": "ARC ", "R": "RING", "P": "POLY", "F": "COMP"}


def record(fields, leader):
    directory, area = b"", b""
    digits = 6 if sum(len(content) for _, content in fields) < 900_000 else 9
    for tag, content in fields:
        directory += f"{tag}{len(content) + 1:0{digits}}{len(area):0{digits}}".encode()
        area += content + FIELD_END
    start = 25 + len(directory)
    length = start + len(area)
    return (
        f"{length if length < 100_000 else 0:05}{leader}{start:05}   {digits}{digits}04".encode()
        + directory
        + FIELD_END
        + area
    )


def describe(tag, value, encoding):
    """The labels, the formats and the bytes of a field, from the form of its value."""
    if isinstance(value, dict):
        fixed = {label: item for label, item in value.items() if isinstance(item, tuple)}
        forms = [fixed[k][0] if k in fixed else {int: "I", float: "R", str: "A"}[type(v)] for k, v in value.items()]
        parts = [item[1] if label in fixed else str(item).encode() + UNIT_END for label, item in value.items()]
        return (
            "!".join(value),
            f"({','.join(forms)})",
            b"".join(parts).removesuffix(b"" if list(value)[-1] in fixed else UNIT_END),
        )
    if isinstance(value, str):
        pointers = [(*re.split("[#:]", pointer), "")[:3] for pointer in value.split()]
        parts = [f"{name}{int(number):6}{extra:1}".encode() for name, number, extra in pointers]
        return (
            ("MODN!RCID!ATLB", "(A(4),I(6),A)", parts[0])
            if tag == "PAID"
            else ("*MODN!RCID!USAG", "(A(4),I(6),A(1))", b"".join(parts))
        )
    labels, numbers = "!".join("XYZ"[: len(value[0])]), [number for point in value for number in point]
    if encoding in "RIS":
        return f"*{labels}", f"({len(value[0])}{encoding})", UNIT_END.join(str(number).encode() for number in numbers)
    bits = int(encoding[-2:].lstrip("I"))
    if "FP" in encoding:
        data = b"".join(struct.pack(">f" if bits == 32 else ">d", number) for number in numbers)
    else:
        data = b"".join(number.to_bytes(bits // 8, "big", signed="U" not in encoding) for number in numbers)
    rows = {"ARAD": "CTAD!STAD!ENAD", "ELAD": "MJRA!MNRA"}.get(tag, "")
    return f"{rows}*{labels}", f"(({len(value[0])}B({bits})))", data


class Transfer:
    def __init__(self, profile=CADD, reference=("UTM", "NAX", "18"), **grid):
        self.modules, self.encoding = {}, grid.get("HFMT", "BI32")
        self.external = {}
        self.add("IDEN", PRID=profile)
        self.add("IREF", **{"SATP": "2-TUPLE", "HFMT": "BI32", "SFAX": 1.0, "SFAY": 1.0, **grid})
        self.add("XREF", **dict(zip(("RSNM", "HDAT", "ZONE"), reference, strict=True)))

    def add(self, module, fields=None, tag=None, **primary):
        """Adds a record, and returns a pointer to it."""
        records = self.modules.setdefault(module, [])
        head = {"MODN": module, "RCID": len(records) + 1, **primary}
        records.append({tag or module: head, **(fields or {})})
        return f"{module}#{head['RCID']}"

    def object(self, code, module=None, order=None, **fields):
        more = {} if order is None else {"ORDR": order}
        return self.add(module or f"{code}01", fields, TAGS[code[0]], OBRP=code, **more)

    def attributes(self, module, **values):
        return self.add(
            module, {"ATTP" if module[0] == "A" else "ATTS": values}, "ATPR" if module[0] == "A" else "ATSC"
        )

    def files(self):
        self.modules.pop("CATD", None)
        for name in [*self.modules, "CATD"]:
            self.add("CATD", NAME=name, TYPE="", FILE=f"TEST{name}.DDF", EXTR="N")
        for name, kind in self.external.items():
            self.add("CATD", NAME=name, TYPE=kind, FILE=f"BOOK{name}.DDF", EXTR="Y")
        return {f"TEST{name}.DDF": self.module(records) for name, records in self.modules.items()}

    def module(self, records):
        described = [{tag: describe(tag, value, self.encoding) for tag, value in fields.items()} for fields in records]
        declared = {
            tag: f"1600;&{tag}\x1f{labels}\x1f{forms}" for row in described for tag, (labels, forms, _) in row.items()
        }
        first = [("0000", "0000;&TEST"), ("0001", "0100;&DDF RECORD IDENTIFIER"), *declared.items()]
        data = [[("0001", b"1"), *((tag, field[2]) for tag, field in row.items())] for row in described]
        return record([(tag, text.encode()) for tag, text in first], "2L   06") + b"".join(
            record(row, " D     ") for row in data
        )


def split(content):
    """The records of a file in which each has its own leader, as (tag, bytes) lists, and where each starts."""
    at = 0
    while at < len(content):
        start, (lengths, positions) = (
            at + int(content[at + 12 : at + 17]),
            map(int, content[at + 20 : at + 22].decode()),
        )
        entries = re.findall(rb"(....)(\d{%d})(\d{%d})" % (lengths, positions), content[at + 24 : start - 1])
        yield at, [(tag.decode(), content[start + int(place) :][: int(size) - 1]) for tag, size, place in entries]
        at = start + int(entries[-1][1]) + int(entries[-1][2])


def join(records):
    return record(records[0], "2L   06") + b"".join(record(fields, " D     ") for fields in records[1:])


def parse(content):
    """Each record of a module that Arpent wrote, as {tag: [row]} with each row as {label: value}."""
    (_, first), *records = split(content)
    declared = {tag: text.decode().split("\x1f")[1:] for tag, text in first[2:]}
    return [{tag.strip(): list(subfields(*declared[tag], data)) for tag, data in fields[1:]} for _, fields in records]


def subfields(labels, forms, data):
    labels = labels.split("*")[-1].split("!")
    widths = (
        [4] * len(labels)
        if "B(32)" in forms
        else [int(width or 0) for width in re.findall(r"[AIR](?:\((\d+)\))?", forms)]
    )
    while True:
        row = {}
        for label, width in zip(labels, widths, strict=True):
            value, data = (data[:width], data[width:]) if width else data.partition(UNIT_END)[::2]
            row[label] = int.from_bytes(value, "big", signed=True) if "B(32)" in forms else value.decode().strip()
        yield row
        if not data:
            return


def drawing():
    """A transfer with one of most things in it."""
    t = Transfer()
    name = t.attributes("AP01", NAME="Mill", KIND=1)
    t.attributes("BS01", KIND=1, MEANING="works")
    colour = t.add("COLX", tag="CLRX", RED=1.0, GREN=0.5, BLUE=0.0)
    pen = t.add("LNRP", CLDX=int(colour[5:]), LTYP=2, LWTH=0.5)
    t.object("NL", SADR=[(1, 1)], OSAD=[(2, 2)], PAID=f"{name}:NAME")
    arc = t.object("AC", ARAD=[(0, 0), (10, 0), (-10, 0)], RPID=pen)
    line = t.object("LS", ATID=name, SADR=[(-10, 0), (10, 0)])
    polygon = t.object("PG", RFID=t.object("RM", LAID=f"{arc}:F {line}:F"))
    t.object("AE", ARAD=[(0, 0), (9, 0), (0, 4)], ELAD=[(9, 0), (0, 4)])
    t.object("AU", order=2, CADR=[(0, 0), (5, 9), (9, 0), (14, 3)])
    t.object("AB", order=2, CADR=[(0, 0), (5, 9), (9, 0)])
    t.object("LD", SADR=[(0, 0), (1, 2)])
    t.object("LU", SADR=[(0, 0), (2, 1)])
    outside, inside, node = t.object("PW", "PC01"), t.object("PC"), t.object("NO", SADR=[(20, 0)])
    t.object("LE", PIDL=inside, PIDR=outside, SNID=node, ENID=node, SADR=[(20, 0), (30, 0), (30, 9), (20, 0)])
    t.object("FF", FRID=f"{polygon} {line}:B NO01#-1")
    return t
