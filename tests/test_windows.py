"""The Windows command and wheel of `make dist`, under Wine."""

import contextlib
import json
import os
import pty
import re
import shutil
import subprocess

import built
import lots
import pytest
import windows
from support import ROOT, VILLAGE, files_of, real, run

pytestmark = [pytest.mark.heavy, pytest.mark.native]

TRANSFER = ROOT / "samples/village-sdts-v1.tar.bz2"
DATED = ["--co", "DATE=2026-01-15"]


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    with contextlib.closing(windows.Wine(tmp_path_factory.mktemp("prefix"))) as prefix:
        yield prefix


@pytest.fixture(scope="module")
def exe(wine):
    return built.unpacked(built.WINDOWS_ARCHIVE, wine.prefix / "drive_c/Program Files/Arpent") / "arpent.exe"


@pytest.fixture(scope="module")
def linux(tmp_path_factory):
    return built.unpacked(built.LINUX_ARCHIVE, tmp_path_factory.mktemp("linux")) / "arpent"


@pytest.fixture(scope="module")
def python(wine):
    return windows.make_python(wine.prefix / "drive_c/Python")


@pytest.fixture(scope="module")
def packages(python):
    # numpy 2 calls a function that Wine 8 lacks. pip leaves out what only Windows requires.
    pins = ["numpy<2", "pandas<3", "pyarrow<21", "tzdata", "colorama"]
    return windows.install(python, built.package(built.WINDOWS_WHEEL), "geopandas", "pytest", *pins)


@pytest.fixture
def arpent(wine, exe, tmp_path):
    """Runs the command at the root of D:, which is the test's folder and has the village."""
    wine.mount("d:", tmp_path)
    shutil.copy(VILLAGE, tmp_path / "village.tar.bz2")
    return lambda *words, **arguments: wine.run(exe, *words, **{"cwd": tmp_path, **arguments})


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def parcel_count(geopackage):
    return len(built.tables(geopackage)["PARCELLE"])


@pytest.mark.parametrize("path", [VILLAGE, TRANSFER, *real("edigeo/commune-*"), *real("sdts/dlg-anacapa*")], ids=str)
def test_it_gives_the_same_data_as_on_linux(arpent, linux, tmp_path, path):
    run(linux, "convert", path, tmp_path / "linux.gpkg")
    arpent("convert", f"Z:{path}", "windows.gpkg")
    assert built.tables(tmp_path / "windows.gpkg") == built.tables(tmp_path / "linux.gpkg") != {}
    findings = json.loads(arpent("check", "--json", f"Z:{path}", status=None).stdout)
    assert findings == json.loads(run(linux, "check", "--json", path, status=None).stdout)


@pytest.mark.parametrize("to", ["edigeo", "sdts"])
def test_it_writes_the_same_bytes_as_on_linux(arpent, linux, tmp_path, to):
    arpent("convert", "village.tar.bz2", "plan.gpkg")
    run(linux, "convert", "plan.gpkg", "linux", "--to", to, *DATED, cwd=tmp_path)
    arpent("convert", "plan.gpkg", "windows", "--to", to, *DATED)
    assert files_of(tmp_path / "windows") == files_of(tmp_path / "linux") != {}


def test_findings_name_files_as_on_linux(arpent, linux, tmp_path):
    (folder := tmp_path / "in/Doubs/été").mkdir(parents=True)
    files = {name: data[:9000] if name.endswith(".VEC") else data for name, data in lots.unpack(VILLAGE).items()}
    (folder / "cut.tar.bz2").write_bytes(lots.pack(files))
    findings = json.loads(arpent("check", "--json", "D:\\in", status=1).stdout)
    assert findings == json.loads(run(linux, "check", "--json", tmp_path / "in", status=1).stdout)
    assert findings[0]["file"].startswith("Doubs/été/cut.tar.bz2")


LONG = "/".join(["Direction départementale des finances publiques du Doubs"] * 6)


@pytest.mark.parametrize(
    ("folder", "spelling"),
    [
        ("Mes données", "D:\\Mes données"),
        ("Mes données", "d:/MES DONNÉES"),
        ("Mes données", "D:Mes données"),
        ("Mes données", "\\\\?\\D:\\Mes données"),
        ("Mes données", "\\\\mairie\\partage\\Mes données"),
        ("cœur 100% #1 & [地籍]", ".\\cœur 100% #1 & [地籍]"),
        pytest.param(LONG, "D:\\" + LONG.replace("/", "\\"), id="long"),
    ],
)
def test_paths(wine, arpent, tmp_path, folder, spelling):
    wine.mount("unc/mairie/partage", tmp_path)
    (tmp_path / folder / "in").mkdir(parents=True)
    shutil.copy(VILLAGE, tmp_path / folder / "in")
    arpent("convert", f"{spelling}\\in\\", f"{spelling}\\plan.gpkg")
    arpent("qgis", f"{spelling}\\plan.gpkg", "-o", f"{spelling}\\plan.qgs")
    arpent("convert", f"{spelling}\\plan.gpkg", f"{spelling}\\lots", "--to", "edigeo")
    arpent("convert", f"{spelling}\\plan.gpkg", f"{spelling}\\lots", "--to", "edigeo", "--overwrite")
    arpent("check", f"{spelling}\\lots", "--html", f"{spelling}\\report.html")
    arpent("diff", f"{spelling}\\in", f"{spelling}\\plan.gpkg", "-o", f"{spelling}\\changes.gpkg")
    assert names(tmp_path / folder) == ["changes.gpkg", "in", "lots", "plan.gpkg", "plan.qgs", "report.html"]
    assert parcel_count(tmp_path / folder / "plan.gpkg") == 33
    assert ">./plan.gpkg|layername=PARCELLE<" in (tmp_path / folder / "plan.qgs").read_text()


def test_a_project_on_another_drive_names_its_source_in_full(wine, arpent):
    arpent("convert", "village.tar.bz2", "plan.gpkg")
    arpent("qgis", "plan.gpkg", "-o", "C:\\plan.qgs")
    assert ">D:/plan.gpkg|layername=PARCELLE<" in (wine.prefix / "drive_c/plan.qgs").read_text()


@pytest.mark.parametrize("name", ["NUL", "con.gpkg", "COM1.gpkg", "a?.gpkg", "plan:2026.gpkg", "lots.", "a|b"])
def test_a_forbidden_name_is_refused_and_nothing_is_left(arpent, tmp_path, name):
    flags = [] if name.endswith(".gpkg") else ["--to", "sdts"]
    done = arpent("convert", "village.tar.bz2", name, "--overwrite", *flags, status=2)
    assert f"{name}: Windows forbids this name" in done.stderr
    assert names(tmp_path) == ["village.tar.bz2"]


def test_an_archive_may_hold_forbidden_names(arpent, tmp_path):
    (tmp_path / "in.zip").write_bytes(lots.pack({'aux/a:b?"/nul.tar.bz2': VILLAGE.read_bytes()}, "zip"))
    arpent("convert", "in.zip", "plan.gpkg")
    assert parcel_count(tmp_path / "plan.gpkg") == 33


@contextlib.contextmanager
def held_open(wine, python, file):
    """As QGIS holds a layer: others may read and write the file, but not remove or rename it."""
    script = "import sys; file = open(sys.argv[1]); print('open', flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", python, "-c", script, f"Z:{file}"], env=os.environ | wine.env, **pipes) as holder:
        assert holder.stdout.readline().strip() == b"open"
        yield


@pytest.mark.parametrize(("name", "flags"), [("out.gpkg", []), ("out", ["--to", "edigeo"]), ("out", ["--to", "sdts"])])
def test_an_output_is_replaced_whole_or_not_at_all(wine, python, arpent, tmp_path, name, flags):
    first = ["convert", "village.tar.bz2", name, *flags]
    second = [*first, "--oo", "DEPARTEMENT=39"]
    arpent(*first)
    before = files_of(tmp_path)
    assert "exists" in arpent(*second, status=2).stderr
    with held_open(wine, python, tmp_path / max(file for file in before if file.startswith("out"))):
        done = arpent(*second, "--overwrite", status=None)
    # Unlike Windows, Wine lets a folder be renamed while a file in it is open.
    if not flags or done.returncode != 0:
        assert done.returncode == 2 and name in done.stderr
        assert files_of(tmp_path) == before
    arpent(*second, "--overwrite")
    assert files_of(tmp_path) != before
    assert names(tmp_path) == [name, "village.tar.bz2"]


def test_temporary_files_give_the_same_data_and_are_removed(arpent, tmp_path):
    (tmp_path / "temporaire é").mkdir()
    arpent("convert", "village.tar.bz2", "memory.gpkg")
    spilling = {"ARPENT_MEMORY_MB": "0", "CPL_TMPDIR": "D:\\temporaire é"}
    arpent("convert", "village.tar.bz2", "disk.gpkg", env=spilling)
    assert built.tables(tmp_path / "disk.gpkg") == built.tables(tmp_path / "memory.gpkg")
    (tmp_path / "temporaire é").rmdir()
    assert "temporaire é" in arpent("convert", "village.tar.bz2", "none.gpkg", env=spilling, status=2).stderr
    assert names(tmp_path) == ["disk.gpkg", "memory.gpkg", "village.tar.bz2"]


def on_console(wine, *command, cwd):
    """What a console shows. Wine makes one of a terminal, with the code page of Windows and not UTF-8."""
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    shown = b""
    with subprocess.Popen(["wine", *command], env=os.environ | wine.env, cwd=cwd, **streams):
        os.close(terminal)
        # Reading fails once the program has closed its side.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return re.sub(r"\x1b\[[?\d;]*[A-Za-z]", "", shown.decode())


def test_accents_reach_the_console_and_a_pipe(wine, exe, arpent, tmp_path):
    assert "cœur-d'été" in on_console(wine, exe, "check", "cœur-d'été", cwd=tmp_path)
    assert "cœur-d'été n'existe pas" in arpent("--lang", "fr", "check", "cœur-d'été", status=2).stderr


def test_progress_shows_no_escape_code_on_a_console_that_has_none(wine, exe, arpent, tmp_path):
    for words in (["check", "village.tar.bz2"], ["convert", "village.tar.bz2", "plan.gpkg"]):
        shown = on_console(wine, exe, *words, cwd=tmp_path)
        assert shown.strip() and not re.search(r"\[\d*[A-Z]\b", shown), shown


def test_the_doctor_says_that_there_is_no_gdal(arpent):
    assert "ogrinfo" in arpent("doctor", status=1).stdout


def test_the_wheel(wine, python, packages, tmp_path):
    built.copy_wheel_tests(tmp_path)
    wine.run(python, "-m", "pytest", "-q", "--tb=short", cwd=tmp_path, stdin=subprocess.DEVNULL)
    assert wine.run(packages / "bin/arpent.exe", "--version").stdout == f"arpent {built.VERSION}\n"


@pytest.mark.parametrize("path", real("edigeo/commune-*"))
def test_geopandas_gets_a_commune_as_linux_converts_it(wine, python, packages, linux, tmp_path, path):
    run(linux, "convert", path, tmp_path / "linux.gpkg")
    script = """if True:
        import sys, arpent, geopandas
        ours = arpent.open(sys.argv[1])["PARCELLE"].to_geopandas()
        theirs = geopandas.read_file("linux.gpkg", layer="PARCELLE")
        assert ours.crs == theirs.crs and list(ours.ID) == list(theirs.ID)
        assert ours.geom_equals_exact(theirs, 0).all()
        print(len(ours))
    """
    done = wine.run(python, "-c", script, f"Z:{path}", cwd=tmp_path, stdin=subprocess.DEVNULL)
    assert int(done.stdout) == parcel_count(tmp_path / "linux.gpkg") > 0
