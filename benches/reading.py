"""Reading, beside GDAL's own drivers and bzip2."""

import subprocess
from collections.abc import Iterator
from functools import partial

from osgeo import gdal

from .inputs import Inputs
from .timing import ARPENT, EDIGEO, SDTS, Command, Row, faster, longer, output, race, reading, timed


def lots(inputs: Inputs) -> Iterator[Row]:
    theirs, ours = race(reading("EDIGEO", inputs.sample, inputs.lots), inputs.reading(inputs.lots), rounds=25)
    yield faster("Unpacked lots on one thread, beside GDAL's EDIGEO driver", theirs, ours)


def archives(inputs: Inputs) -> Iterator[Row]:
    unpack = partial(subprocess.run, ["bzip2", "-dc", *inputs.archives], stdout=subprocess.DEVNULL, check=True)
    ours, unpacking = race(inputs.reading(inputs.archives), lambda: timed(unpack))
    yield longer("Their archives on one thread, beside `bzip2 -dc` only unpacking them", ours, unpacking)


def threads(inputs: Inputs) -> Iterator[Row]:
    one, two = race(*(inputs.reading([inputs.sheets(64)], count) for count in (1, 2)), rounds=7)
    yield faster("64 sheets on two threads, beside one", one, two)


def selection(inputs: Inputs) -> Iterator[Row]:
    sheets = [inputs.sheets(640)]
    first = next(sheets[0].glob("edigeo-01040*"))
    one, whole = race(reading(EDIGEO, first, sheets, 2, COMMUNES="01040"), inputs.reading(sheets, 2), rounds=3)
    yield longer("One commune of 640 sheets, with `COMMUNES`, beside all", one, whole)


def second_open_and_window(inputs: Inputs) -> Iterator[Row]:
    opened = partial(gdal.OpenEx, str(inputs.sheets(640)), gdal.OF_VECTOR, [EDIGEO])
    first, second = timed(opened), timed(opened)
    yield longer("Opening 640 sheets again, as QGIS does, beside the first time", second, first)

    dataset = opened()
    parcels = dataset.GetLayerByName("PARCELLE")
    middle = parcels.GetFeature(parcels.GetFeatureCount() // 2)
    east, _east, north, _north = middle.geometry().GetEnvelope()

    def count(*window: float) -> float:
        # With a filter, GDAL counts by reading every feature that passes, and no time goes to Python.
        parcels.SetSpatialFilterRect(*window)
        return timed(parcels.GetFeatureCount)

    small, whole = race(lambda: count(east, north, east + 300, north + 300), lambda: count(0, 0, 1e7, 1e7), rounds=3)
    yield longer("Their parcels in a 300 m window, beside all", small, whole)


def check(inputs: Inputs) -> Iterator[Row]:
    checked, read = race(*(inputs.reading([inputs.commune], CHECK=value) for value in ("YES", "NO")))
    yield longer("A commune with `CHECK=YES`, beside reading it", checked, read)
    command = Command([ARPENT, "check", inputs.sheets(640), "--html", output("report.html")], allowed=(0, 1))
    times = race(command, inputs.reading([inputs.sheets(640)], 2), rounds=2)
    yield longer("`arpent check --html` on 640 sheets, beside reading them", *times)


def edge_match(inputs: Inputs) -> Iterator[Row]:
    times = race(*(inputs.reading([inputs.sheets(640)], 2, EDGE_MATCH=value) for value in ("APPLY", "NO")), rounds=2)
    yield longer("640 sheets with `EDGE_MATCH=APPLY`, beside without", *times)


def transfers(inputs: Inputs) -> Iterator[Row]:
    measure = "The largest SDTS transfer, beside GDAL's OGR_SDTS, which builds no polygon"
    if gdal.GetDriverByName("OGR_SDTS") is None or len(inputs.transfers) < 2:
        yield Row(measure, "not measured", "it needs two transfers in DATA, and a GDAL before 3.11")
        return
    smallest, *_, largest = inputs.transfers
    yield faster(measure, *race(*(reading(driver, smallest, [largest]) for driver in ("OGR_SDTS", SDTS))))
