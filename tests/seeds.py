"""Writes the first inputs of each fuzz target: seeds.py FOLDER."""

import bz2
import sys
import tempfile
from pathlib import Path

import lots
import transfers
from support import SDTS, files_of, save, source, write


def bundle(files):
    """The form that `unbundle` in fuzz/src/lib.rs takes apart."""
    return b"".join(b"\n@@" + name.encode() + b"\n" + content for name, content in files.items())


def main(corpus):
    with tempfile.TemporaryDirectory() as scratch:
        written = lots.written(Path(scratch, "lot"))
        shapes = ["CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))", "MULTIPOINT Z (1 2 3,4 5 6)", lots.box(0, 0, 1, 1)]
        tables = {"a": [(wkt, {"n": 1, "t": "é", "style": "PEN(c:#FF0000)"}) for wkt in shapes]}
        restorable = files_of(write(SDTS, Path(scratch, "transfer"), source(tables)))
    small = lots.Lot()
    parcel = small.parcel("123000AB0001", lots.square(0, 0, 9), lots.square(1, 1, 2), updated="20200101")
    small.link("TLINE_PARCELLE", small.object("TLINE", small.arc([(0, 0), (1, 1), (2, 0)], 2), "SNSSA:M"), parcel)
    small.object("GROUPE", parcel, small.object("BORNE", small.node(1, 2), SUPF=1.5))
    drawing = transfers.drawing().files()
    save(written | small.files(), corpus / "edigeo_records")
    save({"small": bundle(small.files()), "written": bundle(written)}, corpus / "edigeo_lot")
    save({"written": bundle(written)}, corpus / "edigeo_parsers")
    save(drawing | restorable, corpus / "iso8211")
    save({"drawing": bundle(drawing), "restorable": bundle(restorable)}, corpus / "sdts_transfer")
    save({"squares": bytes([0, 8, 136, 128, 0, 255, 17, 19, 51, 49, 17])}, corpus / "rings")
    streams = [bz2.compress(text, 1) for text in (b"", b"ab" * 300, bytes(999), bytes(range(256)))]
    save({"lot": bz2.compress(bundle(small.files())), "streams": b"".join(streams)}, corpus / "bzip2")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
