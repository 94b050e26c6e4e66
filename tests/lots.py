"""EDIGÉO lots for tests: some written record by record, apart from the writer, and some by it."""

import io
import re
import tarfile
import zipfile
from collections import defaultdict

from support import EDIGEO, box, files_of, source, write


def encode(text):
    """Puts the lengths into records written as `RIDSA:Arc_1`, one to a line."""
    lines = (re.sub(r"^(.{5}):(.*)", lambda m: f"{m[1]}{len(m[2]):02}:{m[2]}", line) for line in text.split("\n"))
    return "\r\n".join(lines).encode("cp1252")


def decode(content):
    return re.sub(r"(?m)^(.{5})\d\d:", r"\1:", content.decode("cp1252").replace("\r\n", "\n"))


def edit(files, suffix, pattern, replacement):
    """A copy in which the first match is replaced in one file. `.` matches within a record, and `~` anything."""
    (name,) = (name for name in files if name.endswith(suffix))
    text, count = re.subn(pattern.replace("~", r"[\s\S]*?"), replacement, decode(files[name]), count=1)
    assert count == 1, pattern
    return {**files, name: encode(text)}


class Lot:
    """A spaghetti lot whose SCD and DIC declare just what is used."""

    def __init__(self, name="EDAB01", reference="LAMB93", date="20260115", dimension=2):
        self.name, self.reference, self.date, self.dimension = name, reference, date, dimension
        self.vector, self.quality, self.count = [], [], 0
        self.classes, self.formats, self.relations = defaultdict(lambda: ["", {}]), {}, {}

    def to(self, subset, kind, name):
        return f"{self.name};{subset};{kind};{name}"

    def add(self, kind, records, name=None):
        self.count += 1
        name = name or f"{kind}_{self.count}"
        self.vector += [f"RTYSA:{kind}", f"RIDSA:{name}", *records]
        return self.to("S", kind, name)

    def positions(self, points):
        return ["CORCC:" + "".join(f"{value:+};" for value in point) for point in points]

    def node(self, *point):
        return self.add("PNO", ["TYPSN:2", *self.positions([point])])

    def arc(self, points, style=1):
        return self.add("PAR", [f"TYPSN:{style}", f"PTCSN:{len(points)}", *self.positions(points)])

    def face(self, *arcs):
        face = self.add("PFE", [])
        for arc in arcs:
            self.link("LPO", arc if isinstance(arc, str) else self.arc(arc), face)
        return face

    def link(self, relation, *members):
        kind = "REL" if len(relation) == 3 else "ASS"
        self.relations[relation] = kind
        ends = [member if member.startswith("SNS") else f"FTPCP:{member}" for member in members]
        count = sum(end.startswith("FTP") for end in ends)
        self.add("LNK", [f"SCPCP:{self.to('SD', kind, relation)}", f"FTCSN:{count}", *ends])

    def object(self, name, *parts, rid=None, updated=None, **values):
        kind = {"PNO": "PCT", "PAR": "LIN", "PFE": "ARE", "FEA": "CPX"}[parts[0].split(";")[2]]
        self.classes[name][0] = kind
        records = [f"SCPCP:{self.to('SD', 'OBJ', name + '_id')}", f"ATCSN:{len(values)}"]
        for code, value in values.items():
            self.formats[code] = self.classes[name][1][code] = {str: "T", float: "R", int: "I"}[type(value)]
            records += [f"ATPCP:{self.to('SD', 'ATT', code + '_id')}", f"ATVS{self.formats[code]}:{value}"]
        if updated:
            self.quality += ["RTYSA:QUP", f"RIDSA:Q{self.count}", "ODASD:20000101", f"UDASD:{updated}"]
            records.append(f"QAPCP:{self.to('QL', 'QUP', f'Q{self.count}')}")
        feature = self.add("FEA", records, rid)
        self.link({"LIN": "IDR", "CPX": "ICO"}.get(kind, "IDB"), feature, *parts)
        return feature

    def parcel(self, idu, *rings, **more):
        return self.object("PARCELLE", self.face(*rings), IDU=idu, **more)

    def header(self):
        subsets = [("GN", "GN"), ("GO", "GO"), ("QA", "QL"), ("DI", "NM"), ("SC", "SD")]
        named = [record for start, name in subsets for record in (f"{start}NSA:SE", f"{start}ISA:{name}")]
        return ["RTYSA:GTL", f"RIDSA:{self.name}", f"LONSA:{self.name}", *named, "GDCSN:1", "GDNSA:S1", "GDISA:S"]

    def files(self, *others):
        dictionary, schema = ["RTYSA:DIR", "RIDSA:APP", "LABSA:APP"], []
        for code, form in self.formats.items():
            dictionary += ["RTYSA:DIA", f"RIDSA:{code}", f"LABSA:{code}", f"TYPSA:{form}"]
            schema += ["RTYSA:ATT", f"RIDSA:{code}_id", f"DIPCP:{self.to('NM', 'DIA', code)}"]
        for name, (kind, attributes) in self.classes.items():
            dictionary += ["RTYSA:DID", f"RIDSA:{name}", f"LABSA:{name}"]
            schema += ["RTYSA:OBJ", f"RIDSA:{name}_id", f"DIPCP:{self.to('NM', 'DID', name)}", f"KNDSA:{kind}"]
            schema += [f"AAPCP:{self.to('SD', 'ATT', code + '_id')}" for code in attributes]
        for name, kind in self.relations.items():
            schema += [
                f"RTYSA:{kind}",
                f"RIDSA:{name}",
                f"KNDSA:{name}" if kind == "REL" else f"DIPCP:{self.to('NM', 'DIR', 'APP')}",
            ]
        lots = [record for lot in (self, *others) for record in lot.header()]
        bodies = {
            f"E000{self.name[2:]}.THF": [
                "RTYSA:GTS",
                "RIDSA:T",
                f"LOCSN:{1 + len(others)}",
                f"TDASD:{self.date}",
                *lots,
            ],
            f"{self.name}SE.GEN": ["RTYSA:GSE", "RIDSA:S", "STRSN:3"],
            f"{self.name}SE.GEO": ["RTYSA:GEO", "RIDSA:G", f"RELSA:{self.reference}", f"DIMSN:{self.dimension}"],
            f"{self.name}SE.QAL": self.quality,
            f"{self.name}SE.DIC": dictionary,
            f"{self.name}SE.SCD": schema,
            f"{self.name}S1.VEC": self.vector,
        }
        files = {
            name: encode("\n".join([f"BOMT :{name}", "CSET :IRV", *body, "EOMT :", ""]))
            for name, body in bodies.items()
        }
        return files | {k: v for lot in others for k, v in lot.files().items() if not k.endswith(".THF")}


def square(x, y, size):
    return [(x, y), (x + size, y), (x + size, y + size), (x, y + size), (x, y)]


def hamlet():
    """The layers of a lot that breaks no rule: three parcels, and a little on them."""
    return {
        "COMMUNE": [(box(-50, -50, 90, 90), {"IDU": "123", "TEX2": "BEAUPRÉ"})],
        "PARCELLE": [
            (box(10 * n, 0, 10 * n + 10, 20), {"IDU": f"123000AB000{n + 1}", "SUPF": 200.0}) for n in range(3)
        ],
        "BATIMENT": [(box(2, 2, 6, 6), {"DUR": "01"})],
        "SUBDFISC": [(box(20, 0, 30, 8), {"TEX": "a"})],
        "BORNE": [("POINT (10 0)", {})],
        "TLINE": [("LINESTRING (12 2,18 9)", {"SYM": "23", "TEX": "Allée d'été "})],
    }


def written(folder, tables=None):
    """The ten files that the writer makes of one sheet."""
    (sheet,) = write(EDIGEO, folder, source(tables or hamlet()), DEPARTEMENT="25").iterdir()
    return files_of(sheet)


def pack(files, form="tar.bz2"):
    buffer = io.BytesIO()
    if form == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode="w:" + form[4:], format=tarfile.GNU_FORMAT) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def unpack(path):
    """The files of a tar archive or of a folder."""
    if path.is_dir():
        return files_of(path)
    with tarfile.open(path) as archive:
        return {member.name: archive.extractfile(member).read() for member in archive if member.isfile()}
