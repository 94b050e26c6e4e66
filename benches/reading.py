"""Reading, beside GDAL's own drivers and bzip2."""

import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from osgeo import gdal

from .inputs import SHEETS_IN_COMMUNE, Inputs
from .timing import EDIGEO, ROOT, SDTS, Drain, Row, race, ratio, run, scratch, timed


def lots(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    theirs, ours = race(drain.job("EDIGEO", inputs.lots()), drain.job(EDIGEO, inputs.lots()), rounds=25)
    yield ratio("Nine unpacked lots, one thread: speed against GDAL's EDIGEO", theirs, ours, least=10)


def archives(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    def decompress() -> None:
        subprocess.run(["bzip2", "-dc", *inputs.archives], stdout=subprocess.DEVNULL, check=True)

    ours, container = race(drain.job(EDIGEO, inputs.archives), lambda: timed(decompress))
    yield ratio("Nine archives, one thread: time against `bzip2 -dc` alone", ours, container, most=1.25)


def threads(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    one, two = race(*(drain.job(EDIGEO, [inputs.sheets(64)], threads=count) for count in (1, 2)), rounds=7)
    yield ratio("64 sheets: speed of two threads against one", one, two, least=1.6)


def conversion(inputs: Inputs, _: Drain) -> Iterator[Row]:
    def loop() -> None:
        out = scratch() / "plan.gpkg"
        for archive in inputs.archives[1:]:
            (folder := out.with_name(archive.stem)).mkdir()
            run("tar", "-xjf", archive, "-C", folder)
            thf = next(folder.rglob("*.THF"))
            run("ogr2ogr", "-append", "-nlt", "GEOMETRY", out, thf, GDAL_DRIVER_PATH="disable")

    theirs, ours = race(
        lambda: timed(loop), lambda: timed(lambda: run("ogr2ogr", scratch() / "plan.gpkg", inputs.commune)), rounds=5
    )
    yield ratio("The commune to GeoPackage: speed against the unpack-and-append loop", theirs, ours, least=4)


def second_open_and_window(inputs: Inputs, _: Drain) -> Iterator[Row]:
    def opened(path: Path) -> gdal.Dataset:
        return gdal.OpenEx(str(path), gdal.OF_VECTOR, [EDIGEO])

    opened(inputs.warm_up())
    for label, path in [("the commune", inputs.commune), ("640 sheets", inputs.sheets(640))]:
        first, second = (timed(partial(opened, path)) for _ in range(2))
        source = f"{second:.3g} s / {first:.3g} s"
        yield Row(f"A second open of {label}: share of the first", 100 * second / first, source, "%", most=5)

    dataset = opened(inputs.sheets(640))
    parcels = dataset.GetLayerByName("PARCELLE")
    middle = parcels.GetFeature(parcels.GetFeatureCount() // 2)
    east, _east, north, _north = middle.geometry().GetEnvelope()

    def count(*window: float) -> float:
        # With a filter, GDAL counts by reading every feature that passes, and no time goes to Python.
        parcels.SetSpatialFilterRect(*window)
        return timed(parcels.GetFeatureCount)

    small, whole = race(lambda: count(east, north, east + 300, north + 300), lambda: count(0, 0, 1e7, 1e7), rounds=3)
    source = f"{small:.3g} s / {whole:.3g} s"
    yield Row("A 300 m window on their parcels: share of a full scan", 100 * small / whole, source, "%", most=5)


def check(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    checked, read = race(*(drain.job(EDIGEO, [inputs.commune], CHECK=value) for value in ("YES", "NO")))
    yield ratio("The commune with `CHECK=YES`: time against reading it", checked, read, most=3)
    command, info = race(
        lambda: timed(lambda: run(ROOT / "target/release/arpent", "check", inputs.commune)),
        lambda: timed(lambda: run("ogrinfo", "-ro", inputs.commune)),
    )
    yield ratio("`arpent check` on it: time against `ogrinfo`", command, info, most=3)


def edge_match(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    for count, rounds in [(SHEETS_IN_COMMUNE, 15), (640, 2)]:
        jobs = (drain.job(EDIGEO, [inputs.sheets(count)], threads=2, EDGE_MATCH=value) for value in ("APPLY", "NO"))
        applied, plain = race(*jobs, rounds=rounds)
        yield ratio(f"{count} sheets with `EDGE_MATCH=APPLY`: time against without", applied, plain, most=2)


def transfers(inputs: Inputs, drain: Drain) -> Iterator[Row]:
    if gdal.GetDriverByName("OGR_SDTS") is None:
        raise SystemExit("This GDAL has no OGR_SDTS to compare with: it was removed in 3.11.")
    jobs = (drain.job(driver, [inputs.transfer], inputs.small_transfer) for driver in ("OGR_SDTS", SDTS))
    theirs, ours = race(*jobs)
    yield ratio("`dlg-billerica-hp`: speed against GDAL's OGR_SDTS", theirs, ours, least=1)
