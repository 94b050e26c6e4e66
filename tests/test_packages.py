"""What the files of `make dist` hold."""

import re
import zipfile

import built
import licences
import pytest
import qgis_zip
import toolchains
from support import ROOT, VILLAGE, run

pytestmark = pytest.mark.native


def test_the_qgis_plugin_is_one_folder_with_the_version_and_the_commands(tmp_path):
    source = tmp_path / "source"
    (source / "__pycache__").mkdir(parents=True)
    for name in ("__init__.py", ".hidden", "__pycache__/a.pyc"):
        (source / name).touch()
    (source / "metadata.txt").write_text("[general]\nqgisMinimumVersion=3.22\nversion=0\n")
    (tmp_path / "command").touch(0o755)
    path = qgis_zip.pack(tmp_path / "a.zip", "1.2.3", {qgis_zip.LINUX_COMMAND: tmp_path / "command"}, source)
    with zipfile.ZipFile(path) as archive:
        expected = ["LICENSE", "__init__.py", "bin/linux-x86_64/arpent", "metadata.txt"]
        assert sorted(archive.namelist()) == [f"arpent/{name}" for name in expected]
        assert archive.read("arpent/metadata.txt") == b"[general]\nqgisMinimumVersion=3.22\nversion=1.2.3\n"
        assert archive.getinfo("arpent/bin/linux-x86_64/arpent").external_attr >> 16 & 0o100


def test_the_licences_are_those_of_what_is_linked():
    notice = licences.for_packages(None)
    titles = {line.split()[0] for line in notice.splitlines() if re.fullmatch(r"\S+ [\d.]+\S* \(.*\)", line)}
    assert {"pyo3", "geo", "rusqlite", "arrow-array"} <= titles
    assert not {"gdal-sys", "cc", "clap_derive", "windows-sys", "fuzz", "arpent"} & titles
    assert all(words in notice for words in ("INSEE", "SQLite", "Apache License"))
    assert "\ngdal-sys " in licences.for_gdal_plugin()


def test_a_crate_whose_licence_is_unknown_stops_the_build(tmp_path):
    crate = {"name": "a", "version": "1.0.0", "authors": [], "manifest_path": str(tmp_path / "Cargo.toml")}
    assert "Copyright (c) The authors of a\n" in licences.crate(crate | {"license": "Zlib OR MIT"}).texts[0]
    with pytest.raises(SystemExit, match="no licence file"):
        licences.crate(crate | {"license": "MIT AND Zlib"})


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("pattern", "runtimes"),
    [
        (built.LINUX_ARCHIVE, ["libunwind"]),
        (built.LINUX_WHEEL, ["libunwind"]),
        (built.WINDOWS_ARCHIVE, ["mingw-w64"]),
        (built.WINDOWS_WHEEL, ["mingw-w64"]),
        (built.QGIS_PLUGIN, ["libunwind", "mingw-w64"]),
    ],
)
def test_each_package_has_its_licences(tmp_path, pattern, runtimes):
    folder = built.unpacked(pattern, tmp_path)
    assert next(folder.rglob("LICENSE")).read_bytes() == (ROOT / "LICENSE").read_bytes()
    notices = "".join(path.read_text() for path in folder.rglob(licences.FILE_NAME))
    assert all(words in notices for words in ["INSEE", "SQLite", "\nrusqlite ", *runtimes])


@pytest.mark.heavy
def test_every_package_has_the_same_commands(tmp_path):
    plugin = built.unpacked(built.QGIS_PLUGIN, tmp_path / "qgis") / "arpent"
    assert f"\nversion={built.VERSION}\n" in (plugin / "metadata.txt").read_text()
    for inside, archive, wheel in [
        (plugin / qgis_zip.LINUX_COMMAND, built.LINUX_ARCHIVE, built.LINUX_WHEEL),
        (plugin / qgis_zip.WINDOWS_COMMAND, built.WINDOWS_ARCHIVE, built.WINDOWS_WHEEL),
    ]:
        alone = built.unpacked(archive, tmp_path / archive) / inside.name
        (script,) = built.unpacked(wheel, tmp_path / archive / "wheel").glob(f"*.data/scripts/{inside.name}")
        assert inside.read_bytes() == alone.read_bytes() == script.read_bytes()


@pytest.mark.heavy
def test_the_deb_has_the_version_and_the_licences():
    package = built.package(built.DEB)
    assert run("dpkg-deb", "--field", package, "Version").stdout == f"{built.VERSION}\n"
    assert licences.FILE_NAME in run("dpkg-deb", "--contents", package).stdout


@pytest.mark.heavy
def test_linux_needs_only_the_glibc_that_the_manual_names(tmp_path):
    assert f"glibc {toolchains.GLIBC}" in (ROOT / "docs/install.md").read_text()
    command = built.unpacked(built.LINUX_ARCHIVE, tmp_path) / "arpent"
    (module,) = built.unpacked(built.LINUX_WHEEL, tmp_path / "wheel").rglob("*.so")
    for binary in (command, module):
        listing = run("objdump", "--private-headers", "--dynamic-syms", binary).stdout
        newest = max(map(numbers, re.findall(r"GLIBC_([\d.]+)", listing)))
        assert newest <= numbers(toolchains.GLIBC)
        needed = set(re.findall(r"NEEDED +(\S+?)\.so", listing))
        assert {"libc"} <= needed <= {"libc", "libm", "libdl", "libpthread", "librt", "libutil", "ld-linux-x86-64"}
    run(command, "check", VILLAGE)


def numbers(version):
    return [int(part) for part in version.split(".")]


@pytest.mark.heavy
def test_windows_needs_only_its_own_libraries(tmp_path):
    run(ROOT / "scripts/setup.sh", "windows")
    command = built.unpacked(built.WINDOWS_ARCHIVE, tmp_path) / "arpent.exe"
    (module,) = built.unpacked(built.WINDOWS_WHEEL, tmp_path / "wheel").rglob("*.pyd")
    system = {"advapi32", "bcrypt", "bcryptprimitives", "kernel32", "msvcrt", "ntdll", "userenv", "ws2_32"}
    for binary, others in [(command, set()), (module, {"python3"})]:
        listing = run("x86_64-w64-mingw32-objdump", "--private-headers", binary).stdout.lower()
        imported = {name for name in re.findall(r"dll name: (\S+)\.dll", listing) if not name.startswith("api-ms-win")}
        assert "kernel32" in imported and imported - system == others
