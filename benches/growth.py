"""Whether ten times the input costs ten times as much."""

import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .inputs import Inputs, made
from .timing import EDIGEO, ROOT, SDTS, Row, longer, memory, reading, run, tenfold

# The tests already know how to assemble a lot or a transfer record by record.
sys.path.append(str(ROOT / "tests"))
import lots  # noqa: E402
import transfers  # noqa: E402


def sheets(inputs: Inputs) -> Iterator[Row]:
    some, many = (inputs.reading([inputs.sheets(count)], threads=2) for count in (640, 6400))
    yield longer("Reading 6,400 sheets, beside 640", *tenfold(some, many, rounds=1))
    yield memory("Reading 6,400 sheets", many)


def many_parcels(count: int) -> Any:
    lot = lots.Lot()
    for number in range(count):
        lot.parcel(f"123000{number:06}", lots.square(number % 300 * 10, number // 300 * 10, 10))
    return lot


def many_arcs(count: int) -> Any:
    def point(step: int) -> tuple[float, float]:
        angle, radius = math.tau * (step % count) / count, count + step % 2 * 50
        return round(700_000 + radius * math.cos(angle), 2), round(6_600_000 + radius * math.sin(angle), 2)

    lot = lots.Lot()
    # A prime stride puts the arcs out of order.
    lot.parcel("123000AB0001", *([point(step), point(step + 1)] for step in range(0, 7919 * count, 7919)))
    return lot


def many_holes(count: int) -> Any:
    lot = lots.Lot()
    holes = (lots.square(number % 100 * 10, number // 100 * 10, 5) for number in range(count))
    lot.parcel("123000AB0001", lots.square(-10, -10, 2000), *holes)
    return lot


def many_teeth(count: int) -> Any:
    """The worst case for boxes and for a sweep: long slanting edges, all side by side."""
    teeth = [(step + step % 2 * count, step % 2 * count) for step in range(count + 1)]
    ring = [(400_000 + x, 6_500_000 + y) for x, y in [*teeth, (count, -5), (0, -5), (0, 0)]]
    lot = lots.Lot()
    lot.parcel("123000AB0001", *(ring[start : start + 501] for start in range(0, len(ring) - 1, 500)))
    return lot


def long_record(count: int) -> Any:
    transfer = transfers.Transfer()
    transfer.object("LS", SADR=[(step + 1, step % 7 + 1) for step in range(count)])
    return transfer


def saved(make: Callable[[int], Any], count: int) -> Path:
    def save(folder: Path) -> None:
        for name, content in make(count).files().items():
            (folder / name).write_bytes(content)

    folder = made(f"{make.__name__}-{count}", save)
    if "SEVERITY (String) = error" in run("ogrinfo", "-ro", "-q", "-al", "-geom=NO", folder):
        raise SystemExit(f"{folder} does not read cleanly, so its time would mean nothing.")
    return folder


def sizes(inputs: Inputs) -> Iterator[Row]:
    cases = [
        ("A sheet of {:,} parcels", many_parcels, 50_000, EDIGEO),
        ("A face of {:,} arcs", many_arcs, 100_000, EDIGEO),
        ("A face of {:,} holes", many_holes, 10_000, EDIGEO),
        ("A comb of {:,} edges", many_teeth, 200_000, EDIGEO),
        ("An SDTS line of {:,} points", long_record, 1_000_000, SDTS),
    ]
    for label, make, count, driver in cases:
        first = inputs.sample if driver == EDIGEO else saved(long_record, 2)
        small, large = (reading(driver, first, [saved(make, size)]) for size in (count // 10, count))
        yield longer(f"{label.format(count)}, beside one of {count // 10:,}", *tenfold(small, large, rounds=5))
