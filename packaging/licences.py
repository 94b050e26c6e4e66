"""The licences of what a package contains. Run alone, it prints those of the GDAL plugin and its command."""

import json
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from toolchains import LINUX_TARGET, ROOT, TOOLS, WINDOWS_TARGET, output

FILE_NAME = "THIRD-PARTY-LICENSES.txt"
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
APACHE = Path("/usr/share/common-licenses/Apache-2.0")

INSEE = """The names and codes of communes come from the Code officiel géographique, published by INSEE
(https://www.insee.fr) under the Licence Ouverte / Open Licence 2.0, as distributed by Etalab."""
EPSG = """The definitions of coordinate systems derive from the EPSG Geodetic Parameter Dataset, which is owned by IOGP:
https://epsg.org/terms-of-use.html"""
SQLITE = "SQLite (https://www.sqlite.org) is in the public domain: its authors disclaim copyright."
GCC = """Parts of libgcc are linked in under the GCC Runtime Library Exception 3.1, which leaves the terms of
the program unchanged: https://www.gnu.org/licenses/gcc-exception-3.1.html"""


@dataclass(frozen=True)
class Component:
    title: str
    texts: list[str]


def for_packages(target: str | None) -> str:
    """For the command and the Python module, on that target or else on this system."""
    components = crates(["--package", "arpent-python"], target)
    components.append(Component("SQLite", [SQLITE]))
    if target == WINDOWS_TARGET:
        components.append(Component("The mingw-w64 runtime", [read(Path("/usr/share/doc/mingw-w64-common/copyright"))]))
        components.append(Component("The GCC runtime", [GCC]))
    if target == LINUX_TARGET:
        (zig,) = TOOLS.glob("lib/*/site-packages/ziglang")
        components.append(Component("Zig's compiler runtime", [read(zig / "LICENSE")]))
        components.append(Component("LLVM's libunwind", [read(zig / "lib/libunwind/LICENSE.TXT")]))
    return notice(components)


def for_gdal_plugin() -> str:
    """GDAL and SQLite are the system's."""
    return notice(crates(["--package", "arpent"], None))


def crates(selection: list[str], target: str | None) -> list[Component]:
    """Those that are linked, which leaves out macros and what only builds or tests."""
    tree = ["cargo", "tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none", *selection]
    if target is not None:
        tree += ["--target", target]
    linked = {tuple(line.split()[:2]) for line in output(*tree).splitlines()}
    packages = json.loads(output("cargo", "metadata", "--locked", "--format-version=1"))["packages"]
    return [crate(it) for it in packages if it["source"] and (it["name"], f"v{it['version']}") in linked]


def crate(package: dict[str, Any]) -> Component:
    title = f"{package['name']} {package['version']} ({package['license']})"
    folder = Path(package["manifest_path"]).parent
    files = [path for path in sorted(folder.iterdir()) if LICENCE_FILE.match(path.name)]
    files += [path for inner in files if inner.is_dir() for path in sorted(inner.iterdir())]
    texts = [read(path) for path in files if path.is_file()]
    authors = [author.split(" <")[0] for author in package["authors"]]
    holder = ", ".join(authors) or f"The authors of {package['name']}"
    return Component(title, texts or [standard_text(title, package["license"] or "", holder)])


def standard_text(title: str, expression: str, holder: str) -> str:
    """For a crate that names its licence but does not carry it."""
    choices = re.split(r" OR |/", expression)
    if "MIT" in choices:
        return mit(holder)
    if "Apache-2.0" in choices:
        return read(APACHE)
    sys.exit(f"{title} has no licence file: add the text of its licence to {Path(__file__).name}")


def mit(holder: str) -> str:
    return re.sub(r"(?m)^Copyright .*$", lambda _: f"Copyright (c) {holder}", read(ROOT / "LICENSE"))


def read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace").strip("\n")


def notice(components: list[Component]) -> str:
    """A text that several components share is given once."""
    in_every_package = [
        Component("The list of French communes", [INSEE]),
        Component("Coordinate systems", [EPSG]),
        Component("Rust's standard library (MIT OR Apache-2.0)", [mit("The Rust Project Contributors")]),
    ]
    titles: dict[str, list[str]] = defaultdict(list)
    for component in in_every_package + components:
        for text in component.texts:
            titles[text].append(component.title)
    rule = "=" * 79
    sections = ["\n".join([rule, *names, rule, "", text, ""]) for text, names in titles.items()]
    return "\n".join(["Arpent is under the MIT licence. It contains the following work of others.\n", *sections])


if __name__ == "__main__":
    sys.stdout.buffer.write(for_gdal_plugin().encode())
