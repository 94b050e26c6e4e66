"""Writing, from data that is already in memory, so that the source costs both sides little."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal

from .inputs import Inputs, grid_of_parcels
from .timing import EDIGEO, SDTS, WORK, Drain, Job, Row, race, ratio, timed


def in_memory(path: Path) -> gdal.Dataset:
    return gdal.VectorTranslate("", str(path), format="Memory")


def writing(driver: str, sources: list[gdal.Dataset]) -> Job:
    scratch = WORK / "scratch"

    def write() -> None:
        for number, source in enumerate(sources):
            gdal.VectorTranslate(str(scratch / f"{number}.{driver.lower()}"), source, format=driver)

    def once() -> float:
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        return timed(write)

    return once


def sdts(_inputs: Inputs, _drain: Drain) -> Iterator[Row]:
    small, large = ([in_memory(grid_of_parcels(count))] for count in (50_000, 500_000))
    theirs, ours, tenfold = race(writing("GPKG", small), writing(SDTS, small), writing(SDTS, large), rounds=4)
    yield ratio("50,000 parcels to SDTS: time against GeoPackage", ours, theirs, most=1)
    yield ratio("500,000 parcels to SDTS: time against 50,000", tenfold, ours, most=12)


def edigeo(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    sheets = [in_memory(thf) for thf in inputs.lots()]
    ours, theirs = race(writing(EDIGEO, sheets), drain.job("EDIGEO", inputs.lots()), rounds=7)
    gdal.PopErrorHandler()
    yield ratio("Nine sheets to EDIGÉO: time against GDAL's EDIGEO reading them", ours, theirs, most=1)
