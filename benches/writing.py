"""Converting to GeoPackage, both writers, and comparing."""

from collections.abc import Iterator
from pathlib import Path

from .inputs import Inputs, grid_of_parcels
from .timing import (
    ARPENT,
    EDIGEO,
    SDTS,
    Command,
    Row,
    faster,
    longer,
    memory,
    output,
    race,
    run,
    scratch,
    tenfold,
    timed,
)


def ogr2ogr(driver: str, source: Path) -> Command:
    return Command(["ogr2ogr", "-f", driver, output(f"out.{driver.lower()}"), source])


def convert(source: Path) -> Command:
    return Command([ARPENT, "convert", source, output("plan.gpkg")])


def geopackage(inputs: Inputs) -> Iterator[Row]:
    def loop(out: Path) -> None:
        for archive in inputs.commune_archives:
            folder = out.with_name(archive.stem)
            folder.mkdir()
            run("tar", "-xjf", archive, "-C", folder)
            thf = next(folder.rglob("*.THF"))
            run("ogr2ogr", "-append", "-nlt", "GEOMETRY", out, thf, GDAL_DRIVER_PATH="disable")

    times = race(lambda: timed(lambda: loop(scratch() / "plan.gpkg")), convert(inputs.commune), rounds=5)
    yield faster("`arpent convert` of a commune, beside unpacking each sheet and appending it with GDAL alone", *times)
    times = race(ogr2ogr("GPKG", inputs.sheets(640)), convert(inputs.sheets(640)), rounds=5)
    yield faster("`arpent convert` of 640 sheets, beside `ogr2ogr` with the plugin", *times)


def geopackage_growth(inputs: Inputs) -> Iterator[Row]:
    some, many = (convert(inputs.sheets(count)) for count in (640, 6400))
    yield longer("`arpent convert` of 6,400 sheets, beside 640", *tenfold(some, many, rounds=1))
    yield memory("`arpent convert` of 6,400 sheets", many)


def sdts(_inputs: Inputs) -> Iterator[Row]:
    small, large = (ogr2ogr(SDTS, grid_of_parcels(count)) for count in (50_000, 500_000))
    times = race(small, ogr2ogr("GPKG", grid_of_parcels(50_000)), rounds=5)
    yield longer("`ogr2ogr` of 50,000 parcels to SDTS, beside GeoPackage", *times)
    yield longer("500,000 parcels to SDTS, beside 50,000", *tenfold(small, large, rounds=1))


def sdts_memory(inputs: Inputs) -> Iterator[Row]:
    command = ogr2ogr(SDTS, inputs.converted(640))
    command()
    yield memory("`ogr2ogr` of 640 sheets from GeoPackage to SDTS", command)


def edigeo(inputs: Inputs) -> Iterator[Row]:
    some, many = (ogr2ogr(EDIGEO, inputs.converted(count)) for count in (640, 6400))
    yield longer("`ogr2ogr` of 6,400 sheets from GeoPackage to EDIGÉO, beside 640", *tenfold(some, many, rounds=1))
    yield memory("Writing 640 sheets to EDIGÉO", some)
    yield memory("Writing 6,400 sheets to EDIGÉO", many)


def diff(inputs: Inputs) -> Iterator[Row]:
    def comparing(count: int) -> Command:
        return Command([ARPENT, "diff", inputs.sheets(count), inputs.sheets(count)])

    some, many = comparing(640), comparing(6400)
    opening = Command(["ogrinfo", "-ro", "-q", inputs.sheets(640)])
    yield longer("`arpent diff` of two deliveries of 640 sheets, beside opening one", *race(some, opening, rounds=3))
    yield longer("`arpent diff` of 6,400 sheets, beside 640", *tenfold(some, many, rounds=1))
    yield memory("`arpent diff` of 640 sheets", some)
    yield memory("`arpent diff` of 6,400 sheets", many)
