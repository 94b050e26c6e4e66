import argparse
from pathlib import Path

from osgeo import gdal

from . import growth, peers, reading, writing
from .inputs import Inputs
from .timing import Drain

GROUPS = {
    "lots": reading.lots,
    "archives": reading.archives,
    "peers": peers.speed,
    "convert": reading.conversion,
    "threads": reading.threads,
    "reopen": reading.second_open_and_window,
    "check": reading.check,
    "edges": reading.edge_match,
    "transfers": reading.transfers,
    "write-sdts": writing.sdts,
    "write-edigeo": writing.edigeo,
    "interchange": peers.interchange,
    "sheets": growth.sheets,
    "sizes": growth.sizes,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches")
    parser.add_argument("--data", type=Path, required=True, help="a folder with edigeo/ and sdts/")
    parser.add_argument("--drain", type=Path, required=True, help="the C program that times reading")
    parser.add_argument("groups", nargs="*", help="by default all of: " + ", ".join(GROUPS))
    arguments = parser.parse_args()
    for path in (arguments.data, arguments.drain):
        if not path.exists():
            parser.error(f"{path} does not exist: see docs/performance.md")
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    gdal.UseExceptions()
    inputs = Inputs(arguments.data.resolve())
    drain = Drain(arguments.drain, inputs.warm_up())
    print("| Measure | Result | Must reach | | From |\n|---|---|---|---|---|")
    for name in arguments.groups or GROUPS:
        for row in GROUPS[name](inputs, drain):
            print(row, flush=True)


main()
