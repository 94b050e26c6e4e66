"""The readers that are not GDAL drivers: the `edigeo` crate, and npm's `@etalab/edigeo-parser`."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from osgeo import gdal

from .inputs import Inputs
from .timing import EDIGEO, ROOT, WORK, Row, faster, race, run, scratch


def programs() -> dict[str, list[object]]:
    """Each takes archives, and prints the seconds that it took and then the parcels in each."""
    source, built = ROOT / "benches/peers", WORK / "peers"
    run("cargo", "build", "--release", "--locked", "--manifest-path", source / "Cargo.toml", "--target-dir", built)
    if not (built / "node_modules").exists():
        run("npm", "install", "--prefix", built, "--ignore-scripts", "@etalab/edigeo-parser@1.1.0")
    script = shutil.copy(source / "count.mjs", built)
    return {"the `edigeo` crate": [built / "release/count"], "`@etalab/edigeo-parser`": ["node", script]}


def ask(program: list[object], archives: list[Path]) -> tuple[float, list[int]]:
    seconds, *counts = run(*program, *archives, RAYON_NUM_THREADS="1").splitlines()[-1].split()
    return float(seconds), [int(count) for count in counts]


def speed(inputs: Inputs) -> Iterator[Row]:
    def compare(name: str, program: list[object]) -> Row:
        theirs, ours = race(lambda: ask(program, inputs.archives)[0], inputs.reading(inputs.archives), rounds=5)
        return faster(f"The same, beside {name}", theirs, ours)

    return (compare(name, program) for name, program in programs().items())


def interchange(inputs: Inputs) -> Iterator[Row]:
    """Not a time: whether the peers find every parcel in the archives that Arpent writes."""
    folder, expected = scratch(), []
    for archive in inputs.archives:
        run("ogr2ogr", plan := folder / f"{archive.stem}.gpkg", archive)
        run("ogr2ogr", "-f", EDIGEO, "-dsco", "ARCHIVE=YES", folder / archive.name.split(".")[0], plan)
        dataset = gdal.OpenEx(str(archive), gdal.OF_VECTOR, [EDIGEO])
        expected.append(dataset.GetLayerByName("PARCELLE").GetFeatureCount())
    written = [next((folder / archive.name.split(".")[0]).iterdir()) for archive in inputs.archives]
    for name, program in programs().items():
        counts = ask(program, written)[1]
        same = sum(one == other for one, other in zip(counts, expected, strict=True))
        source = f"{sum(counts)} of {sum(expected)} parcels"
        yield Row(f"Archives of Arpent's in which {name} counts the same parcels", f"{same} of {len(written)}", source)
