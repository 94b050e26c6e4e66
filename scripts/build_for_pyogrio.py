"""Builds the plugin for the GDAL inside the pyogrio wheel of the Python that runs this."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/pyogrio"
# The releases of the gdal-src crate that carry each GDAL's headers.
GDAL_SRC = {(3, 10): "0.2", (3, 12): "0.3"}


def output(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def wheel() -> tuple[Path, tuple[int, int, int]]:
    """The wheel's GDAL library, and its version."""
    try:
        import pyogrio
    except ImportError:
        sys.exit(f"{sys.executable} has no pyogrio. Activate the environment that has it.")
    libraries = sorted(Path(pyogrio.__file__).parent.with_name("pyogrio.libs").glob("libgdal*"))
    if not libraries:
        sys.exit("This pyogrio is not a Linux wheel with a GDAL of its own. For the system's GDAL: make install.")
    return libraries[0], pyogrio.__gdal_version__


def gdal_source(major: int, minor: int) -> Path:
    if "GDAL_SOURCE" in os.environ:
        return Path(os.environ["GDAL_SOURCE"])
    if (major, minor) not in GDAL_SRC:
        sys.exit(f"The wheel has GDAL {major}.{minor}. Unpack that version's source, and set GDAL_SOURCE to it.")
    manifest = WORK / "fetch/Cargo.toml"
    manifest.parent.mkdir(parents=True, exist_ok=True)
    manifest.write_text(
        '[package]\nname = "fetch"\nedition = "2024"\n[lib]\npath = "none.rs"\n[workspace]\n'
        f'[dependencies]\ngdal-src = {{ version = "{GDAL_SRC[major, minor]}", default-features = false }}\n'
    )
    packages = json.loads(output("cargo", "metadata", "--format-version=1", "--manifest-path", manifest))["packages"]
    return next(Path(it["manifest_path"]).with_name("source") for it in packages if it["name"] == "gdal-src")


def gather_headers(source: Path, folder: Path) -> None:
    """Lays the headers out as an installed GDAL has them."""
    folder.mkdir(parents=True, exist_ok=True)
    for part in ("port", "gcore", "ogr", "ogr/ogrsf_frmts", "alg", "apps"):
        for header in [*(source / part).glob("*.h"), *(source / part).glob("*.hpp")]:
            shutil.copy2(header, folder)
    shutil.copy2(source / "gcore/gdal_version.h.in", folder / "gdal_version.h")
    # This one describes the platform, not the version.
    shutil.copy2(Path(output("gdal-config", "--cflags").split()[0].removeprefix("-I")) / "cpl_config.h", folder)


def main() -> None:
    library, (major, minor, patch) = wheel()
    work = WORK / library.name
    gather_headers(gdal_source(major, minor), work / "include")
    (work / "libgdal.so").unlink(missing_ok=True)
    (work / "libgdal.so").symlink_to(library)
    settings = {
        "GDAL_VERSION": f"{major}.{minor}.{patch}",
        "GDAL_INCLUDE_DIR": str(work / "include"),
        "GDAL_LIB_DIR": str(work),
        "GDAL_DYNAMIC": "1",
    }
    build = ["cargo", "build", "--release", "--locked", "--lib", "--target-dir", str(WORK)]
    subprocess.run(build, cwd=ROOT, env=os.environ | settings, check=True)
    plugins = Path(sys.prefix, "lib/gdalplugins")
    plugins.mkdir(exist_ok=True)
    Path(shutil.copy(WORK / "release/libarpent.so", plugins / ".new")).replace(plugins / "ogr_Arpent.so")
    print(f"Built for GDAL {major}.{minor}. Before Python starts:\n\n    export GDAL_DRIVER_PATH={plugins}\n")


if __name__ == "__main__":
    main()
