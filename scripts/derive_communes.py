"""Derives the table that gives a lot's department from the number and the name of its commune.

    npm pack @etalab/decoupage-administratif@6.0.0
    python3 scripts/derive_communes.py etalab-decoupage-administratif-6.0.0.tgz

The package holds INSEE's Code officiel géographique (Licence Ouverte), as Etalab publishes it.
src/edigeo/identity/communes.rs reads the table, and must reduce names in the same way.
"""

import argparse
import json
import re
import tarfile
import unicodedata
import zlib
from pathlib import Path

TABLE = Path(__file__).resolve().parent.parent / "src/edigeo/identity/communes.bin"
LEFT_OUT = {"L", "LA", "LE", "LES", "ARRONDISSEMENT"}
SHORTENED = {"SAINT": "ST", "SAINTE": "STE"}
CORSICA = {"2A": 201, "2B": 202}
PACIFIC = "98"


def reduced(name: str) -> str:
    """What is left of a name however a lot spells it: `Saint-Rémy` and `ST REMY` give `STREMY`."""
    letters = unicodedata.normalize("NFD", name.upper().replace("Œ", "OE"))
    words = re.findall("[A-Z0-9]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))
    return "".join(SHORTENED.get(word, word) for word in words if word not in LEFT_OUT and not word[0].isdigit())


def entry(code: str, name: str) -> bytes:
    """The CRC-32 of the commune's number and name, high byte first, and then its department."""
    department, number = code[:2], code[2:]
    key = zlib.crc32((number + reduced(name)).encode())
    return key.to_bytes(4, "big") + bytes([CORSICA.get(department) or int(department)])


def main() -> None:
    parser = argparse.ArgumentParser(description="Derives the table of communes.")
    parser.add_argument("package", type=Path, help="the archive that `npm pack` gives")
    with tarfile.open(parser.parse_args().package) as package:
        listing = package.extractfile("package/data/communes.json")
        if listing is None:
            parser.error("the package has no list of communes")
        communes = json.load(listing)
    entries = {entry(it["code"], it["nom"]) for it in communes if not it["code"].startswith(PACIFIC)}
    TABLE.write_bytes(b"".join(sorted(entries)))
    shared = len(entries) - len({it[:4] for it in entries})
    print(f"{TABLE.name}: {len(entries)} communes, of which {shared} share a number and a name with another")


if __name__ == "__main__":
    main()
