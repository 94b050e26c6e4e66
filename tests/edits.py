"""Seeded series of edits to a plan in a GeoPackage, made as QGIS makes them.

Only the edited row changes: a split copies every field to both halves and gives the neighbours no new corner, and
nothing looks after links or labels.
"""

import math
import random
from dataclasses import dataclass

from osgeo import gdal, ogr

KINDS = ("split", "merge", "move", "renumber", "delete", "add")
ATTEMPTS = 200


@dataclass(frozen=True)
class Edit:
    """Ids are sorted: the national ID of a parcel, else the UID. An added building or stone has none yet."""

    kind: str
    layer: str
    old_ids: tuple[str, ...]
    new_ids: tuple[str, ...]
    old_wkt: str | None
    new_wkt: str | None


def apply(path, seed, count=8, kinds=KINDS, chained=False):
    """Makes up to `count` edits in the GeoPackage, and returns them in order.

    No object is edited twice, so each edit is one change between before and after, unless `chained` allows it.
    """
    editor = Editor(path, seed, chained)
    done = []
    for _ in range(count):
        kind = editor.chance.choice(kinds)
        attempts = (getattr(editor, kind)() for _ in range(ATTEMPTS))
        if edit := next(filter(None, attempts), None):
            done.append(edit)
    editor.dataset.FlushCache()
    return done


def polygon(points):
    ring = ",".join(f"{x!r} {y!r}" for x, y in [*points, points[0]])
    return ogr.CreateGeometryFromWkt(f"POLYGON (({ring}))")


def is_one_piece(shape):
    name = shape.GetGeometryName()
    return name == "POLYGON" or (name == "MULTIPOLYGON" and shape.GetGeometryCount() == 1)


def shifted(shape, east, north):
    shape = shape.Clone()
    parts = [shape]
    while parts:
        part = parts.pop()
        parts += [part.GetGeometryRef(index) for index in range(part.GetGeometryCount())]
        for index in range(0 if part.GetGeometryCount() else part.GetPointCount()):
            part.SetPoint_2D(index, round(part.GetX(index) + east, 2), round(part.GetY(index) + north, 2))
    return shape


def national_id(feature):
    return (feature["ID"] or feature["IDU"])[: -len(feature["IDU"])] + feature["IDU"]


class Editor:
    """Each kind of edit is a method that tries once, and returns None if its choice was unfit."""

    def __init__(self, path, seed, chained):
        self.dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        self.chance = random.Random(seed)
        self.chained = chained
        self.edited = set()
        self.last_old_number = max(int(parcel["IDU"][8:]) for parcel in self.features("PARCELLE"))
        self.number = self.last_old_number

    def features(self, name, near=None):
        layer = self.dataset.GetLayerByName(name)
        if layer is None:
            return []
        layer.SetSpatialFilter(near)
        found = [feature for feature in layer if feature.geometry() is not None]
        layer.SetSpatialFilter(None)
        return sorted(found, key=ogr.Feature.GetFID)

    def pick(self, name, near=None):
        free = [it for it in self.features(name, near) if self.chained or (name, it.GetFID()) not in self.edited]
        return self.chance.choice(free) if free else None

    def store(self, name, feature, shape=None):
        layer = self.dataset.GetLayerByName(name)
        if shape is not None:
            feature.SetGeometry(ogr.ForceTo(shape.Clone(), layer.GetGeomType()))
        (layer.CreateFeature if feature.GetFID() == ogr.NullFID else layer.SetFeature)(feature)
        self.edited.add((name, feature.GetFID()))

    def give_number(self, parcel):
        """Some users think of TEX, and some do not. One who has once does so again."""
        self.number += 1
        parcel["IDU"] = f"{parcel['IDU'][:8]}{self.number:04}"
        if self.chance.random() < 0.5 or int(parcel["TEX"]) > self.last_old_number:
            parcel["TEX"] = str(self.number)
        return national_id(parcel)

    def free_spot(self, shape):
        """The shape, moved to the middle of some parcel, clear of its boundary and of other buildings."""
        parcel = self.chance.choice(self.features("PARCELLE"))
        target, centre = parcel.geometry().PointOnSurface(), shape.Centroid()
        moved = shifted(shape, target.GetX() - centre.GetX(), target.GetY() - centre.GetY())
        room = moved.Buffer(0.5)
        is_free = not any(other.geometry().Intersects(room) for other in self.features("BATIMENT", room))
        return moved if is_free and parcel.geometry().Contains(room) else None

    def split(self):
        parcel = self.pick("PARCELLE")
        if parcel is None:
            return None
        whole, old_id = parcel.geometry().Clone(), national_id(parcel)
        x, y = whole.Centroid().GetPoint_2D()
        angle = self.chance.uniform(0, math.tau)
        east, north = 5000 * math.cos(angle), 5000 * math.sin(angle)
        side = polygon([(x - east, y - north), (x + east, y + north), (x - north, y + east)])
        halves = whole.Intersection(side), whole.Difference(side)
        if not all(is_one_piece(half) and half.GetArea() > max(5, whole.GetArea() / 5) for half in halves):
            return None
        copy = parcel.Clone()
        copy.SetFID(ogr.NullFID)
        new_ids = []
        for feature, half in zip((parcel, copy), halves, strict=True):
            new_ids.append(self.give_number(feature))
            self.store("PARCELLE", feature, half)
        return Edit("split", "PARCELLE", (old_id,), tuple(new_ids), whole.ExportToWkt(), whole.ExportToWkt())

    def merge(self):
        kept = self.pick("PARCELLE")
        gone = kept and self.pick("PARCELLE", kept.geometry())
        if gone is None or gone.GetFID() == kept.GetFID() or gone["FEUILLE"] != kept["FEUILLE"]:
            return None
        whole = kept.geometry().Union(gone.geometry())
        if not is_one_piece(whole) or kept.geometry().Intersection(gone.geometry()).GetDimension() != 1:
            return None
        old_ids = tuple(sorted(map(national_id, (kept, gone))))
        new_id = self.give_number(kept)
        self.store("PARCELLE", kept, whole)
        self.dataset.GetLayerByName("PARCELLE").DeleteFeature(gone.GetFID())
        return Edit("merge", "PARCELLE", old_ids, (new_id,), whole.ExportToWkt(), whole.ExportToWkt())

    def move(self):
        building = self.pick("BATIMENT")
        moved = building and self.free_spot(building.geometry())
        if moved is None:
            return None
        old_wkt, ids = building.geometry().ExportToWkt(), (building["UID"],) if building["UID"] else ()
        self.store("BATIMENT", building, moved)
        return Edit("move", "BATIMENT", ids, ids, old_wkt, moved.ExportToWkt())

    def renumber(self):
        parcel = self.pick("PARCELLE")
        if parcel is None:
            return None
        old_id, wkt = national_id(parcel), parcel.geometry().ExportToWkt()
        new_id = self.give_number(parcel)
        self.store("PARCELLE", parcel)
        return Edit("renumber", "PARCELLE", (old_id,), (new_id,), wkt, wkt)

    def delete(self):
        """A parcel goes only if nothing is a part of it, which would have to go too."""
        name = self.chance.choice(["PARCELLE", "BATIMENT", "BORNE"])
        feature = self.pick(name)
        if feature is None:
            return None
        shape = feature.geometry().Clone()
        parts = self.features("SUBDFISC", shape) + self.features("CHARGE", shape)
        if name == "PARCELLE" and any(part.geometry().Intersects(shape) for part in parts):
            return None
        self.dataset.GetLayerByName(name).DeleteFeature(feature.GetFID())
        old_id = national_id(feature) if name == "PARCELLE" else feature["UID"]
        return Edit("delete", name, (old_id,) if old_id else (), (), shape.ExportToWkt(), None)

    def add(self):
        name = self.chance.choice(["BATIMENT", "BORNE"])
        layer = self.dataset.GetLayerByName(name)
        if layer is None:
            return None
        feature = ogr.Feature(layer.GetLayerDefn())
        if name == "BATIMENT":
            feature["DUR"] = "01"
            shape = self.free_spot(polygon([(0, 0), (3, 0), (3, 4), (0, 4)]))
        else:
            shape = self.free_corner()
        if shape is None:
            return None
        self.store(name, feature, shape)
        return Edit("add", name, (), (), None, shape.ExportToWkt())

    def free_corner(self):
        parcel = self.chance.choice(self.features("PARCELLE"))
        x, y = self.chance.choice(parcel.geometry().GetGeometryRef(0).GetGeometryRef(0).GetPoints())
        corner = ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})")
        return None if self.features("BORNE", corner.Buffer(1)) else corner
