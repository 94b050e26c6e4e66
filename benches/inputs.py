"""What is timed: the user's lots or generated ones, and larger inputs made from them. All is in target/bench."""

import io
import re
import shutil
import tarfile
import zlib
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from itertools import repeat
from pathlib import Path

from osgeo import gdal, ogr, osr

from .timing import EDIGEO, ROOT, WORK, Command, reading, run

MAX_LOTS = 16
MAX_SHEETS_IN_COMMUNE = 8
SHEETS_IN_DEPARTMENT = 640


def made(name: str, make: Callable[[Path], object]) -> Path:
    """A folder that is only filled once."""
    folder = WORK / name
    if not folder.exists():
        unfinished = WORK / f"{name}.unfinished"
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        make(unfinished)
        unfinished.rename(folder)
    return folder


def members(archive: Path) -> dict[str, bytes]:
    with tarfile.open(archive) as tar:
        return {Path(entry.name).name: file.read() for entry in tar if (file := tar.extractfile(entry))}


def pack(files: dict[str, bytes], archive: Path) -> None:
    with tarfile.open(archive, "w:bz2") as tar:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))


def unpacked(archive: Path) -> Path:
    """The THF of an archive's exchange."""

    def unpack(folder: Path) -> None:
        for name, content in members(archive).items():
            (folder / name).write_bytes(content)

    folder = made(f"unpacked-{zlib.crc32(archive.read_bytes()):08x}/{archive.name.split('.')[0]}", unpack)
    return next(path for path in folder.iterdir() if path.suffix.upper() == ".THF")


def sheet_of(path: Path) -> str:
    """The ten characters of a lot's sheet, without the department. Empty if it is no lot."""
    try:
        return str(gdal.OpenEx(str(path), gdal.OF_VECTOR, [EDIGEO]).GetMetadataItem("FEUILLE") or "")[-10:]
    except RuntimeError:
        return ""


def write_elsewhere(archive: Path, sheet: str, number: int, folder: Path) -> None:
    """Copies a sheet into another commune, far enough away to touch no other copy."""
    commune = f"{number + 1:03}"

    def move(match: re.Match[bytes]) -> bytes:
        east, north = float(match[1]) + 10_000 * (number % 9), float(match[2]) + 10_000 * (number // 9 % 9)
        value = b"%+.2f;%+.2f;" % (east, north)
        return b"CORCC%02d:%s" % (len(value), value)

    def rewrite(content: bytes) -> bytes:
        content = re.sub(rb"CORCC..:(.*?);(.*?);", move, content)
        idu = rb"(IDU_id\s+(?:TEXT.*\s+)?ATV.{4}:)" + sheet[:3].encode()
        return re.sub(idu, lambda match: match[1] + commune.encode(), content)

    files = {name: rewrite(content) for name, content in members(archive).items()}
    pack(files, folder / f"edigeo-01{commune}{sheet[3:]}.tar.bz2")


class Inputs:
    def __init__(self, data: Path | None) -> None:
        self.data = data or made("generated", generate_commune)
        self.key = f"{zlib.crc32(str(self.data).encode()):08x}"
        self.sample = unpacked(ROOT / "samples/edigeo-99123000AB01.tar.bz2")

    @cached_property
    def sheet_ids(self) -> dict[Path, str]:
        """Some archives of the data. Where it has none, its unpacked lots are packed."""

        def pack_lots(folder: Path) -> None:
            for number, thf in enumerate(sorted(self.data.rglob("*.[Tt][Hh][Ff]"))[:MAX_LOTS]):
                names = gdal.OpenEx(str(thf)).GetFileList()
                pack({Path(name).name: Path(name).read_bytes() for name in names}, folder / f"lot{number}.tar.bz2")

        found = sorted(self.data.rglob("*.tar.bz2")) or sorted(made(f"packed-{self.key}", pack_lots).iterdir())
        ids = {archive: sheet for archive in found[:MAX_LOTS] if len(sheet := sheet_of(archive)) == 10}
        if not ids:
            raise SystemExit(f"{self.data} holds no EDIGÉO lot.")
        return ids

    @property
    def archives(self) -> list[Path]:
        return list(self.sheet_ids)

    @property
    def lots(self) -> list[Path]:
        return [unpacked(archive) for archive in self.archives]

    @cached_property
    def commune_archives(self) -> list[Path]:
        """Those of the commune that has the most."""
        communes = defaultdict(list)
        for archive, sheet in self.sheet_ids.items():
            communes[sheet[:3]].append(archive)
        return max(communes.values(), key=len)[:MAX_SHEETS_IN_COMMUNE]

    @property
    def commune(self) -> Path:
        return made(f"commune-{self.key}", lambda folder: [shutil.copy(it, folder) for it in self.commune_archives])

    @property
    def transfers(self) -> list[Path]:
        """The catalogs of the data's vector transfers, from the one with the fewest lines."""

        def size(catalog: Path) -> int:
            return sum(path.stat().st_size for path in catalog.parent.glob(f"{catalog.name[:4]}LE*"))

        return sorted((catalog for catalog in self.data.rglob("*CATD.DDF") if size(catalog)), key=size)

    def sheets(self, count: int) -> Path:
        """Archives of so many different sheets: copies of the commune, under other codes."""

        def copy(folder: Path) -> None:
            size = len(self.commune_archives)
            archives = [self.commune_archives[index % size] for index in range(SHEETS_IN_DEPARTMENT)]
            numbers = [index // size for index in range(SHEETS_IN_DEPARTMENT)]
            with ProcessPoolExecutor() as pool:
                list(pool.map(write_elsewhere, archives, map(self.sheet_ids.get, archives), numbers, repeat(folder)))

        copies = sorted(made(f"department-{self.key}", copy).iterdir())

        def link(folder: Path) -> None:
            # An archive's name gives its department.
            for index in range(count):
                department, number = divmod(index, len(copies))
                (folder / f"edigeo-{department + 1:02}{copies[number].name[9:]}").hardlink_to(copies[number])

        return made(f"sheets-{count}-{self.key}", link)

    def converted(self, count: int) -> Path:
        return made(f"plan-{count}-{self.key}", lambda to: run("ogr2ogr", to / "a.gpkg", self.sheets(count))) / "a.gpkg"

    def reading(self, paths: list[Path], threads: int = 1, **options: str) -> Command:
        return reading(EDIGEO, self.sample, paths, threads, **options)


def generate_commune(folder: Path) -> None:
    """Eight sheets of 400 parcels each, as Arpent writes them."""
    source = grid_of_parcels(3200, per_section=400)
    run("ogr2ogr", "-f", EDIGEO, "-dsco", "ARCHIVE=YES", "-dsco", "DEPARTEMENT=01", folder / "commune", source)


def grid_of_parcels(count: int, per_section: int = 9999) -> Path:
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
        for index in range(count):
            row, column = divmod(index, int(count**0.5))
            section, number = divmod(index, per_section)
            ring = ",".join(corner(2 * column + east, 2 * row + north) for east, north in steps)
            feature = ogr.Feature(layer.GetLayerDefn())
            feature["IDU"] = f"123000{chr(65 + section // 8)}{chr(65 + section % 8)}{number + 1:04}"
            feature["TEX"], feature["SUPF"] = str(number + 1), 1000.0
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkt(f"MULTIPOLYGON ((({ring})))"))
            layer.CreateFeature(feature)
        layer.CommitTransaction()

    return made(f"parcels-{count}", fill) / "parcels.gpkg"
