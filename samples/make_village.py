"""Draws the invented village of Arpentières, and writes it as a lot with the plugin.

    GDAL_DRIVER_PATH=target/gdalplugins python3 samples/make_village.py FOLDER

The source has no ids, links or labels: the writer makes them.
"""

from __future__ import annotations

import math
import random
import sys
from itertools import pairwise

from osgeo import gdal, ogr, osr

Point = tuple[float, float]
Value = str | float

SECTION = "123000AB"
WIDTH = 240
# The parcels lie in strips, each between two lines across the village and cut at these places.
STRIPS: list[tuple[int, int, list[int]]] = [
    (0, 32, [0, 58, 104, 112, 178, 240]),
    (40, 66, [0, 40, 82, 104, 112, 150, 196, 240]),
    (66, 94, [0, 22, 40, 62, 82, 104, 112, 132, 150, 174, 196, 218, 240]),
    (104, 134, [0, 26, 48, 68, 104, 112, 156, 178, 206, 240]),
    (134, 172, [0, 48, 104, 112, 156, 240]),
]
LANE = (104, 112)


def place(u: float, v: float) -> Point:
    """Bends the grid that the village is drawn on, and sets it down in Lambert 93."""
    x = u + 0.10 * v + 4 * math.sin(v / 45)
    y = v + 0.05 * u + 7 * math.sin(u / 60) + 3 * math.sin(u / 22) * max(0.0, 1 - abs(v - 36) / 30)
    return round(700_000 + x, 2), round(6_600_000 + y, 2)


def bearing(u: float, v: float, du: float, dv: float) -> float:
    (x0, y0), (x1, y1) = place(u - du, v - dv), place(u + du, v + dv)
    return round(math.degrees(math.atan2(y1 - y0, x1 - x0)) % 360, 1)


def across(v: float, start: float, end: float) -> list[Point]:
    """A line with a corner wherever a parcel on either side has one."""
    cuts = {cut for low, high, cuts in STRIPS if v in (low, high) for cut in cuts}
    return [(u, v) for u in sorted({start, end, *cuts, *range(0, WIDTH, 10)}) if start <= u <= end]


def block(u0: float, u1: float, v0: float, v1: float) -> list[Point]:
    lines = sorted({v for low, high, _ in STRIPS for v in (low, high) if v0 < v < v1})
    east, west = [(u1, v) for v in lines], [(u0, v) for v in reversed(lines)]
    return [*across(v0, u0, u1), *east, *reversed(across(v1, u0, u1)), *west]


def box(u: float, v: float, width: float, depth: float) -> list[Point]:
    return [(u, v), (u + width, v), (u + width, v + depth), (u, v + depth)]


class Village:
    def __init__(self) -> None:
        self.dataset = ogr.GetDriverByName("Memory").CreateDataSource("")
        self.crs = osr.SpatialReference()
        self.crs.ImportFromEPSG(2154)

    def add(self, name: str, wkt: str, values: dict[str, Value]) -> None:
        layer = self.dataset.GetLayerByName(name) or self.dataset.CreateLayer(name, self.crs)
        for field, value in values.items():
            if layer.FindFieldIndex(field, True) < 0:
                layer.CreateField(ogr.FieldDefn(field, ogr.OFTString if isinstance(value, str) else ogr.OFTReal))
        feature = ogr.Feature(layer.GetLayerDefn())
        for field, value in values.items():
            feature[field] = value
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        if name == "PARCELLE":
            feature["SUPF"] = round(feature.GetGeometryRef().GetArea())
        layer.CreateFeature(feature)

    def point(self, name: str, u: float, v: float, **values: Value) -> None:
        self.add(name, f"POINT {text([(u, v)])}", values)

    def line(self, name: str, points: list[Point], **values: Value) -> None:
        self.add(name, f"LINESTRING {text(points)}", values)

    def area(self, name: str, *rings: list[Point], **values: Value) -> None:
        self.add(name, f"POLYGON ({','.join(text([*ring, ring[0]]) for ring in rings)})", values)


def text(points: list[Point]) -> str:
    return "(" + ",".join("{} {}".format(*place(u, v)) for u, v in points) + ")"


def draw_parcels(village: Village) -> None:
    chance, number = random.Random(7), 0
    for low, high, cuts in STRIPS:
        for west, east in pairwise(cuts):
            if (west, east) == LANE:
                continue
            number += 1
            village.area("PARCELLE", block(west, east, low, high), IDU=f"{SECTION}{number:04}", SUPF=0.0)
            if low in (40, 134):
                village.point("BORNE", west, low if low == 134 else high)
            if low in (66, 104) and (west, low) not in ((112, 104), (68, 104)):
                street, inward = (high, -1) if low == 66 else (low, 1)
                width, back = 9 + 4 * chance.random(), street + inward * (2 + 2 * chance.random())
                village.area("BATIMENT", box(west + 3, back, width, inward * 7), DUR="01")
                village.point("NUMVOIE", west + 6, street - inward * (0.6 if low == 66 else 1.6), TEX=str(number - 9))
                if chance.random() < 0.6:
                    village.area("BATIMENT", box(west + 3 + width, back + inward, 4, inward * 5), DUR="02")
                if west not in (0, 112):
                    v, symbol = street + inward * 20, chance.choice(["39", "40", "43", "45", "46"])
                    village.point("SYMBLIM", west, v, SYM=symbol, ORI=bearing(west, v, 0, 1))


def draw_landmarks(village: Village) -> None:
    nave: list[Point] = [(118, 109), (132, 109), (132, 106), (138, 106), (138, 109), (144, 110), (146, 113)]
    village.area("BATIMENT", [*nave, *[(u, 226 - v) for u, v in reversed(nave[:-1])]], DUR="01")
    village.line("TLINE", [(124, 113), (141, 113)], SYM="14")
    village.line("TLINE", [(135, 108), (135, 118)], SYM="14")
    village.area("BATIMENT", box(70, 106, 16, 24), box(75, 112, 6, 12), DUR="01")
    village.area("TSURF", box(116, 158, 34, 11), SYM="51")
    village.area("TSURF", box(178, 69, 9, 4), SYM="65")
    pond = [(196 + (13 + math.sin(k)) * math.cos(k / 3), 162 + 6 * math.sin(k / 3)) for k in range(19)]
    village.area("TSURF", pond, SYM="34")
    village.area("TSURF", box(104, 31, 8, 10), SYM="33")
    village.line("TLINE", [(48, 150), (30, 162), (0, 166)], SYM="23")
    village.area("SUBDFISC", block(178, 240, 0, 12), TEX="a")
    village.area("SUBDFISC", block(178, 240, 12, 32), TEX="b")
    village.area("CHARGE", box(2, 2, 12, 8), TEX="c")
    village.point("TPOINT", 108, 142, SYM="12", ORI=0.0)
    village.point("TPOINT", 96, 126, SYM="63", ORI=0.0)
    village.point("TPOINT", 176, 36, SYM="30", ORI=bearing(176, 36, 1, 0))
    village.point("PTCANV", 108, 99, IDU="12300001", SYM="73", ORI=0.0)
    village.point("BOULON", 104, 66, ORI=0.0)
    village.point("CROIX", 112, 134)
    village.point("VOIEP", 116, 128, TEX="Église")


def draw_outlines(village: Village) -> None:
    whole = block(0, WIDTH, 0, 172)
    village.area("COMMUNE", box(-400, -300, 1100, 800), IDU="123", TEX2="ARPENTIERES")
    village.area("SECTION", whole, IDU=SECTION)
    village.area("SUBDSECT", whole, IDU=f"{SECTION}01", QUPL="03", COPL="05", EOR="1000", ICL=0.0, DEDI="01/06/2020")
    village.area("LIEUDIT", block(0, 104, 134, 172), TEX="Les", TEX2="Prés")
    village.area("LIEUDIT", block(112, WIDTH, 134, 172), TEX="Le", TEX2="Vivier")
    village.area("TRONFLUV", block(0, 104, 32, 40), TEX="La Toise")
    village.area("TRONFLUV", block(112, WIDTH, 32, 40), TEX="Rivière")
    village.area("TRONROUTE", block(*LANE, 0, 31), RCAD="0", TEX="D 9")
    village.line("ZONCOMMUNI", [(30, 98), (70, 98)], TEX="Rue", TEX2="des", TEX3="Géomètres")
    village.line("ZONCOMMUNI", [(109, 44), (109, 90)], TEX="Chemin", TEX2="du", TEX3="Gué")


def main(folder: str) -> None:
    gdal.UseExceptions()
    village = Village()
    for draw in (draw_outlines, draw_parcels, draw_landmarks):
        draw(village)
    lot = ogr.GetDriverByName("EDIGEO_PCI").CreateDataSource(
        folder, ["ARCHIVE=YES", "DEPARTEMENT=99", "DATE=2026-01-15"]
    )
    for layer in village.dataset:
        lot.CopyLayer(layer, layer.GetName())
    lot.Destroy()


if __name__ == "__main__":
    main(sys.argv[1])
