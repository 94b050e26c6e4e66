import argparse
from pathlib import Path

from osgeo import gdal

from . import growth, peers, reading, writing
from .inputs import Inputs

GROUPS = {
    "lots": reading.lots,
    "archives": reading.archives,
    "peers": peers.speed,
    "threads": reading.threads,
    "communes": reading.selection,
    "reopen": reading.second_open_and_window,
    "transfers": reading.transfers,
    "check": reading.check,
    "edges": reading.edge_match,
    "diff": writing.diff,
    "convert": writing.geopackage,
    "convert-growth": writing.geopackage_growth,
    "write-edigeo": writing.edigeo,
    "write-sdts": writing.sdts,
    "write-sdts-memory": writing.sdts_memory,
    "interchange": peers.interchange,
    "sheets": growth.sheets,
    "sizes": growth.sizes,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches")
    parser.add_argument("--data", type=Path, help="any folder of lots and transfers; by default, generated lots")
    parser.add_argument("groups", nargs="*", help="by default all of: " + ", ".join(GROUPS))
    arguments = parser.parse_args()
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    gdal.UseExceptions()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    inputs = Inputs(arguments.data and arguments.data.resolve())
    print("| Job | Result | Measured |\n|---|---|---|")
    for name in arguments.groups or GROUPS:
        for row in GROUPS[name](inputs):
            print(row, flush=True)


main()
