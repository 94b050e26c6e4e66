"""What is timed: real lots, and larger inputs made from them. All is kept under target/bench."""

import io
import re
import shutil
import tarfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from osgeo import ogr, osr

from .timing import ROOT, WORK

SHEETS_IN_COMMUNE = 8
COMMUNES_IN_DEPARTMENT = 80


def made(name: str, make: Callable[[Path], object]) -> Path:
    """A folder that is only filled once."""
    folder, unfinished = WORK / name, WORK / "unfinished"
    if not folder.exists():
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        make(unfinished)
        unfinished.rename(folder)
    return folder


def members(archive: Path) -> dict[str, bytes]:
    with tarfile.open(archive) as tar:
        return {Path(entry.name).name: file.read() for entry in tar if (file := tar.extractfile(entry))}


def unpacked(archive: Path) -> Path:
    """The THF of an archive's exchange."""

    def unpack(folder: Path) -> None:
        for name, content in members(archive).items():
            (folder / name).write_bytes(content)

    return next(made(archive.name.split(".")[0], unpack).glob("*.THF"))


def write_elsewhere(archive: Path, number: int, folder: Path) -> None:
    """Copies a sheet into another commune, far enough away to touch no other copy."""
    old, new = archive.name[9:12].encode(), b"%03d" % (number + 1)

    def move(match: re.Match[bytes]) -> bytes:
        east, north = float(match[1]) + 10_000 * (number % 9), float(match[2]) + 10_000 * (number // 9)
        value = b"%+.2f;%+.2f;" % (east, north)
        return b"CORCC%02d:%s" % (len(value), value)

    with tarfile.open(folder / f"edigeo-01{new.decode()}{archive.name[12:]}", "w:bz2") as tar:
        for name, content in members(archive).items():
            content = re.sub(rb"CORCC..:(.*?);(.*?);", move, content)
            content = re.sub(rb"(IDU_id\s+(?:TEXT.*\s+)?ATV.{4}:)" + old, lambda match: match[1] + new, content)
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))


class Inputs:
    def __init__(self, data: Path) -> None:
        self.commune = data / "edigeo/commune-25354"
        self.archives = [data / "edigeo/edigeo-130290000A01.tar.bz2", *sorted(self.commune.glob("*.tar.bz2"))]
        self.transfer = next((data / "sdts/dlg-billerica-hp").glob("*CATD.DDF"))
        self.small_transfer = next((data / "sdts/dlg-anacapa-bd").glob("*CATD.DDF"))

    def warm_up(self) -> Path:
        return unpacked(ROOT / "samples/edigeo-99123000AB01.tar.bz2")

    def lots(self) -> list[Path]:
        return [unpacked(archive) for archive in self.archives]

    def sheets(self, count: int) -> Path:
        """Archives of so many different sheets: copies of the commune, under other codes."""

        def copy(folder: Path) -> None:
            jobs = [(it, number, folder) for number in range(COMMUNES_IN_DEPARTMENT) for it in self.archives[1:]]
            with ProcessPoolExecutor() as pool:
                list(pool.map(write_elsewhere, *zip(*jobs, strict=True)))

        copies = sorted(made("department", copy).iterdir())

        def link(folder: Path) -> None:
            # Only an archive's name gives its department.
            for rank in range(count):
                department, number = divmod(rank, len(copies))
                (folder / f"edigeo-{department + 1:02}{copies[number].name[9:]}").hardlink_to(copies[number])

        return made(f"sheets-{count}", link)


def grid_of_parcels(count: int) -> Path:
    """A GeoPackage of parcels that tile the plane, each with eight corners and the usual fields."""

    def corner(column: int, row: int) -> str:
        wobble = (column * 7919 + row * 104_729) % 301 / 100
        return f"{650_000 + 12.5 * column + wobble:.2f} {6_800_000 + 20 * row - wobble:.2f}"

    def fill(folder: Path) -> None:
        system = osr.SpatialReference()
        system.ImportFromEPSG(2154)
        dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / "parcels.gpkg"))
        layer = dataset.CreateLayer("PARCELLE", system, ogr.wkbMultiPolygon)
        for name, kind in [("IDU", ogr.OFTString), ("TEX", ogr.OFTString), ("SUPF", ogr.OFTReal)]:
            layer.CreateField(ogr.FieldDefn(name, kind))
        layer.StartTransaction()
        steps = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)]
        for number in range(count):
            row, column = divmod(number, int(count**0.5))
            ring = ",".join(corner(2 * column + east, 2 * row + north) for east, north in steps)
            feature = ogr.Feature(layer.GetLayerDefn())
            feature["IDU"], feature["TEX"], feature["SUPF"] = f"123000{number:06}", str(number % 9999), 1000.0
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkt(f"MULTIPOLYGON ((({ring})))"))
            layer.CreateFeature(feature)
        layer.CommitTransaction()

    return made(f"parcels-{count}", fill) / "parcels.gpkg"
