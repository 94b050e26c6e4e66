"""Output appears whole or not at all, for both writers."""

import contextlib
import os
import resource
import signal
import subprocess
import time

import pytest
from lots import hamlet
from osgeo import gdal
from support import (
    EDIGEO,
    SDTS,
    VILLAGE,
    add_layer,
    configured,
    files_of,
    open_,
    rows,
    run,
    save,
    snapshot,
    source,
    write,
)

pytestmark = pytest.mark.parametrize("driver", [EDIGEO, SDTS])


def test_the_same_input_gives_the_same_bytes(tmp_path, driver):
    archive = ["-dsco", "ARCHIVE=YES"] * (driver == EDIGEO)
    for name in "ab":
        run("ogr2ogr", "-f", driver, *archive, tmp_path / name, VILLAGE, env={"SOURCE_DATE_EPOCH": "1768435200"})
    assert files_of(tmp_path / "a") == files_of(tmp_path / "b") != {}


def test_replacing_overwriting_and_deleting(tmp_path, driver):
    out = write(driver, tmp_path / "out", source(hamlet()))
    run("ogr2ogr", "-f", driver, out, VILLAGE)
    assert snapshot(open_(out, driver)) == snapshot(open_(VILLAGE))
    done = run("ogr2ogr", "-overwrite", out, VILLAGE, "TPOINT", "-where", "SYM = '12'")
    assert [len(rows(open_(out, driver), name)) for name in ("TPOINT", "PARCELLE")] == [1, 33]
    assert "layer PARCELLE is kept" in done.stderr
    gdal.GetDriverByName(driver).Delete(str(out))
    assert not list(tmp_path.iterdir())


def test_other_files_are_never_replaced_or_deleted(tmp_path, driver):
    out = write(driver, tmp_path / "out", source(hamlet()))
    before = files_of(save({"notes.txt": b"mine"}, out))
    assert "notes.txt is not output" in run("ogr2ogr", "-f", driver, out, VILLAGE, status=1).stderr
    assert "notes.txt is not output" in run("ogr2ogr", "-f", driver, out / "notes.txt", VILLAGE, status=1).stderr
    with pytest.raises(RuntimeError, match="notes.txt"):
        gdal.GetDriverByName(driver).Delete(str(out))
    assert files_of(out) == before


def test_the_current_folder_and_a_virtual_one(tmp_path, driver):
    for _ in range(2):
        run("ogr2ogr", "-f", driver, ".", VILLAGE, cwd=tmp_path)
        write(driver, f"/vsimem/{driver}", open_(VILLAGE))
    assert snapshot(open_(tmp_path, driver)) == snapshot(open_(f"/vsimem/{driver}", driver)) == snapshot(open_(VILLAGE))


def test_a_write_that_fails_leaves_the_earlier_output(tmp_path, driver):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    before = files_of(write(driver, tmp_path / "out", source(hamlet())).parent)
    for out in ("out", "new"):
        done = run(
            "ogr2ogr", "-f", driver, tmp_path / out, VILLAGE, status=1, preexec_fn=fill_disk, restore_signals=False
        )
        assert "cannot be written" in done.stderr
    assert "cannot be written" in run("ogr2ogr", "-f", driver, tmp_path / "no/such", VILLAGE, status=1).stderr
    assert files_of(tmp_path) == before


def test_a_kill_leaves_one_whole_output(tmp_path, driver):
    out = write(driver, tmp_path / "out", source(hamlet()))
    whole = [snapshot(open_(out, driver)), snapshot(open_(VILLAGE))]
    for delay in range(8):
        before = set(tmp_path.iterdir())
        with subprocess.Popen(["ogr2ogr", "-f", driver, out, VILLAGE]) as process:
            while process.poll() is None and set(tmp_path.iterdir()) <= before:
                pass
            time.sleep(delay / 2000)
            process.kill()
        assert snapshot(open_(out, driver)) in whole and snapshot(open_(tmp_path, driver)) in whole
        for remains in tmp_path.glob(".*/content"):
            with pytest.raises(RuntimeError):
                open_(remains, driver)
    run("ogr2ogr", "-f", driver, out, VILLAGE)
    assert not list(tmp_path.glob(".*/content"))


@pytest.mark.parametrize(
    "mistake",
    [["NOSUCH"], ["-overwrite", "BATIMENT", "-where", "nosuch = 1"], ["-sql", "SELECT nosuch FROM PARCELLE"]],
    ids=["layer", "where", "sql"],
)
def test_a_failed_command_leaves_the_earlier_output(tmp_path, driver, mistake):
    before = files_of(write(driver, tmp_path / "out", open_(VILLAGE)))
    run("ogr2ogr", "-f", driver, tmp_path / "out", VILLAGE, *mistake, status=1)
    assert files_of(tmp_path / "out") == before


# Some bindings raise the error of closing, and others can only print it.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_failed_copy_leaves_the_earlier_output(tmp_path, driver):
    before = files_of(write(driver, tmp_path / "out", source(hamlet())))
    unwritable = source(hamlet())
    add_layer(unwritable, "in_degrees", [("POINT (1 1)", {})], 4326)
    with contextlib.suppress(RuntimeError):
        copy = gdal.GetDriverByName(driver).CreateCopy(str(tmp_path / "out"), unwritable)
        del copy
    assert files_of(tmp_path / "out") == before


def test_appending(tmp_path, driver):
    out = tmp_path / "out"
    run("ogr2ogr", "-f", driver, out, VILLAGE, "PARCELLE", "-where", "NUMERO < '0010'")
    assert len(rows(open_(out, driver), "PARCELLE")) == 9
    run("ogr2ogr", "-append", out, VILLAGE, "PARCELLE", "-where", "NUMERO >= '0010'")
    ids = [sorted(row["IDU"] for row in rows(it, "PARCELLE")) for it in (open_(out, driver), open_(VILLAGE))]
    assert ids[0] == ids[1]


def test_a_relative_path_is_fixed_when_the_dataset_is_created(tmp_path, driver, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    unclosed = gdal.VectorTranslate("out", source(hamlet()), format=driver)
    os.chdir("elsewhere")
    del unclosed
    assert rows(open_(tmp_path / "out", driver), "PARCELLE") and not os.listdir()


def test_standard_output_is_refused(driver):
    done = run("ogr2ogr", "-f", driver, "/vsistdout/", VILLAGE, status=1)
    assert "/vsistdout/: this driver writes a folder" in done.stderr and not done.stdout


def test_copying_and_renaming(tmp_path, driver):
    before = files_of(write(driver, tmp_path / "first", source(hamlet())))
    first, second, third = (str(tmp_path / name) for name in ("first", "second", "third"))
    gdal.GetDriverByName(driver).CopyFiles(second, first)
    gdal.GetDriverByName(driver).Rename(third, first)
    with pytest.raises(RuntimeError, match="exists already"):
        gdal.GetDriverByName(driver).CopyFiles(second + "/", second)
    assert {path.name: files_of(path) for path in tmp_path.iterdir()} == {"second": before, "third": before}


def test_spilling_the_rows_changes_nothing(tmp_path, driver):
    with configured(ARPENT_MEMORY_MB="0"):
        spilled = files_of(write(driver, tmp_path / "spilled", open_(VILLAGE)))
    assert spilled == files_of(write(driver, tmp_path / "held", open_(VILLAGE)))
