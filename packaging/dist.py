"""Builds the packages into target/dist: the command and the wheel of each platform, and the QGIS plugin."""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import licences
import qgis_zip
import toolchains
from toolchains import ROOT, TOOLS, WORK, Environment, run

VERSION: str = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))["workspace"]["package"]["version"]


@dataclass(frozen=True)
class Platform:
    name: str
    command: str
    target: str | None
    toolchain: Callable[[], Environment]
    wheel_flags: tuple[str, ...] = ()


LINUX = Platform(
    "linux-x86_64",
    "arpent",
    toolchains.LINUX_TARGET,
    toolchains.for_linux,
    ("--compatibility", f"manylinux_{toolchains.GLIBC.replace('.', '_')}", "--auditwheel", "check"),
)
WINDOWS = Platform("windows-x86_64", "arpent.exe", toolchains.WINDOWS_TARGET, toolchains.for_windows)
# For tests. It runs on this system only, and shares the dependencies that `cargo build` has compiled.
HOST = Platform("host", "arpent", None, toolchains.for_host, ("--compatibility", "linux", "--auditwheel", "skip"))
PLATFORMS = {"linux": LINUX, "windows": WINDOWS, "host": HOST}


@dataclass(frozen=True)
class Build:
    command: Path
    bare_wheel: Path
    licences: Path


def build(platform: Platform, profile: str) -> Build:
    """Compiles the Python module, then the command, which finds the core and its dependencies ready."""
    folder = WORK / platform.name
    toolchains.install_tools(toolchains.MATURIN, toolchains.WHEEL)
    environment = platform.toolchain() | {"CARGO_TARGET_DIR": str(folder), "PYO3_PYTHON": sys.executable}
    flags = ["--locked", "--profile", profile]
    if platform.target is None:
        environment["CARGO_BUILD_BUILD_DIR"] = str(ROOT / "target")
    else:
        flags += ["--target", platform.target]

    wheels = folder / "bare"
    shutil.rmtree(wheels, ignore_errors=True)
    maturin = [TOOLS / "bin/maturin", "build", "--out", wheels, "--compression-method", "stored"]
    run(*map(str, maturin), *flags, *platform.wheel_flags, env=environment, cwd=ROOT / "python")
    # With both packages selected, each dependency has the same features as it had above.
    selection = ["--package", "arpent", "--package", "arpent-python", "--no-default-features", "--bin", "arpent"]
    run("cargo", "build", *flags, *selection, env=environment)

    notice = folder / licences.FILE_NAME
    notice.write_text(licences.for_packages(platform.target), "utf-8")
    programs = folder / (platform.target or "") / ("debug" if profile == "dev" else profile)
    return Build(programs / platform.command, next(wheels.glob("*.whl")), notice)


def pack_command(platform: Platform, built: Build, out: Path) -> Path:
    files = [built.command, ROOT / "LICENSE", built.licences]
    stem = f"arpent-{VERSION}-{platform.name}"
    if platform is WINDOWS:
        return qgis_zip.write_zip(out / f"{stem}.zip", {file.name: file for file in files})
    with tarfile.open(out / f"{stem}.tar.gz", "w:gz", compresslevel=6) as archive:
        for file in files:
            archive.add(file, file.name, filter=without_owner)
    return out / f"{stem}.tar.gz"


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def pack_wheel(built: Build, out: Path) -> None:
    """Adds the command and the licences to what maturin made."""
    with tempfile.TemporaryDirectory() as scratch:
        run(TOOLS / "bin/wheel", "unpack", "--dest", scratch, built.bare_wheel)
        (root,) = Path(scratch).iterdir()
        scripts = root / f"{root.name}.data/scripts"
        scripts.mkdir(parents=True)
        shutil.copy(built.command, scripts)
        notices = root / f"{root.name}.dist-info/licenses"
        notices.mkdir(exist_ok=True)
        shutil.copy(ROOT / "LICENSE", notices)
        shutil.copy(built.licences, notices)
        run(TOOLS / "bin/wheel", "pack", "--dest-dir", out, root)


def make(platforms: list[Platform], profile: str, out: Path) -> None:
    """The QGIS plugin is made if both of its commands are."""
    out.mkdir(parents=True, exist_ok=True)
    builds = {platform: build(platform, profile) for platform in platforms}
    for platform, built in builds.items():
        pack_command(platform, built, out)
        pack_wheel(built, out)
    if LINUX in builds and WINDOWS in builds:
        files = {}
        for platform in (LINUX, WINDOWS):
            for file in (builds[platform].command, builds[platform].licences):
                files[f"bin/{platform.name}/{file.name}"] = file
        qgis_zip.pack(out / f"arpent-qgis-{VERSION}.zip", VERSION, files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platforms", nargs="+", choices=PLATFORMS)
    parser.add_argument("--profile", default="dist", help="the Cargo profile; dev is unoptimised")
    parser.add_argument("--out", type=Path, default=ROOT / "target/dist")
    arguments = parser.parse_args()
    os.umask(0o022)
    try:
        make([PLATFORMS[name] for name in arguments.platforms], arguments.profile, arguments.out.resolve())
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.cmd[0]} failed with status {error.returncode}")


if __name__ == "__main__":
    main()
