"""Both writers."""

from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal

from .inputs import Inputs, grid_of_parcels
from .timing import EDIGEO, SDTS, Drain, Job, Row, race, ratio, run, scratch, tenfold, timed


def converting(driver: str, source: Path) -> Job:
    def once() -> float:
        out = scratch() / f"out.{driver.lower()}"
        return timed(lambda: run("ogr2ogr", "-f", driver, out, source))

    return once


def sdts(_inputs: Inputs, _drain: Drain) -> Iterator[Row]:
    small, large = grid_of_parcels(50_000), grid_of_parcels(500_000)
    theirs, ours = race(converting("GPKG", small), converting(SDTS, small), rounds=5)
    yield ratio("`ogr2ogr` of 50,000 parcels to SDTS: time against GeoPackage", ours, theirs, most=1)
    times = tenfold(converting(SDTS, small), converting(SDTS, large), rounds=3)
    yield ratio("500,000 parcels to SDTS: time against 50,000", *times, most=12)


def edigeo(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    """From sheets that are already in memory, so that no reading is counted."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    sheets = [gdal.VectorTranslate("", str(thf), format="Memory") for thf in inputs.lots()]

    def write(folder: Path) -> None:
        for number, sheet in enumerate(sheets):
            gdal.VectorTranslate(str(folder / str(number)), sheet, format=EDIGEO)

    def once() -> float:
        folder = scratch()
        return timed(lambda: write(folder))

    ours, theirs = race(once, drain.job("EDIGEO", inputs.lots()), rounds=7)
    gdal.PopErrorHandler()
    yield ratio("Nine sheets to EDIGÉO: time against GDAL's EDIGEO reading them", ours, theirs, most=1)
