"""Many exchanges as one dataset."""

import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from lots import Lot, pack, square
from osgeo import gdal
from support import VILLAGE, codes, column, configured, layers, open_, rows, save, snapshot


def sheet(number, date="20260115", updated="20200101", stone=(0, 0), **options):
    """A sheet with one parcel, and a boundary stone that all the others have too."""
    lot = Lot(f"EDAB{number:02}", date=date, **options)
    parcel = lot.parcel(f"123000AB{number:04}", square(10 * number, 0, 10), rid=f"P{number}", TEX=date)
    lot.link("BORNE_PARCELLE", lot.object("BORNE", lot.node(*stone), rid="B", updated=updated), parcel)
    return lot


def archives(*lots):
    return {f"edigeo-25123000{lot.name[2:]}.tar.bz2": pack(lot.files()) for lot in lots}


def in_order(dataset):
    return [(layer.GetName(), [feature.ExportToJson() for feature in layer]) for layer in layers(dataset)]


def test_a_repeated_object_appears_once_in_its_newest_state_with_all_its_links(tmp_path):
    save(archives(sheet(1), sheet(2, updated="20240101", stone=(1, 1)), sheet(3)), tmp_path)
    (stone,) = rows(open_(tmp_path), "BORNE")
    assert (stone["wkt"], stone["FEUILLE"]) == ("POINT (1 1)", "25123000AB01")
    assert stone["PARCELLES"] == "25123000AB0001,25123000AB0002,25123000AB0003"
    assert column(open_(tmp_path), "BORNE_PARCELLE", "CHILD_UID") == [stone["UID"]] * 3
    assert column(open_(tmp_path, MERGE="NO"), "BORNE", "UID") == [stone["UID"]] * 3
    assert column(open_(tmp_path / "edigeo-25123000AB03.tar.bz2"), "BORNE", "UID") == [stone["UID"]]


def test_namesakes_that_differ_are_both_kept(tmp_path):
    dataset = open_(save(archives(sheet(1), sheet(2, stone=(900, 0)), sheet(3, stone=(1, 0))), tmp_path))
    assert (len(set(column(dataset, "BORNE", "UID"))), codes(dataset)) == (2, ["A006", "A009"])


@pytest.mark.parametrize("form", ["zip", "tar", "tar.gz", "tar.bz2"])
def test_archives_of_archives_at_any_depth(tmp_path, form):
    inner = {f"a/b/{name}": content for name, content in archives(sheet(1), sheet(2)).items()}
    save({f"all.{form}": pack(inner, form)}, tmp_path / "packed")
    expected = snapshot(open_(save(inner, tmp_path / "loose")))
    assert snapshot(open_(tmp_path / "packed")) == snapshot(open_(tmp_path / f"packed/all.{form}")) == expected
    gdal.FileFromMemBuffer(f"/vsimem/all.{form}", pack(inner, form))
    assert snapshot(open_(f"/vsimem/all.{form}")) == expected


def test_schemas_are_united(tmp_path):
    one, other = Lot("EDAB01"), Lot("EDAB02")
    one.parcel("123000AB0001", square(0, 0, 1), rid="A", CODM="x", SUPF=1)
    other.parcel("123000AB0002", square(2, 0, 1), rid="B", SUPF=1.5)
    dataset = open_(save(archives(one, other), tmp_path))
    assert [(row["CODM"], row["SUPF"]) for row in rows(dataset, "PARCELLE")] == [("x", 1), (None, 1.5)]
    assert codes(dataset) == ["A007"]


def test_the_newer_of_two_copies_is_kept(tmp_path):
    save(archives(sheet(1, date="20260301")), tmp_path / "a")
    dataset = open_(save(archives(sheet(1, date="20250101")), tmp_path / "b").parent)
    assert (column(dataset, "PARCELLE", "TEX"), codes(dataset)) == (["20260301"], ["A005"])


def test_a_bad_archive_is_named_and_the_rest_goes_on(tmp_path):
    bad = {"edigeo-empty.tar.bz2": pack({}), "edigeo-other.tar.bz2": pack({"a.txt": b"a"}), "edigeo-zero.tar.bz2": b""}
    dataset = open_(save(archives(sheet(1)) | bad, tmp_path))
    assert (len(rows(dataset, "PARCELLE")), column(dataset, "FINDINGS", "FILE")) == (1, sorted(bad))
    assert codes(dataset) == ["A003", "A004", "A004"]
    with pytest.raises(RuntimeError, match="edigeo-empty"):
        open_(tmp_path, ON_ERROR="FAIL")


def test_the_metadata_names_the_sheets_that_were_salvaged(tmp_path):
    files = sheet(2).files()
    files["EDAB02S1.VEC"] = files["EDAB02S1.VEC"][:-20]
    save(files, save(archives(sheet(1)), tmp_path) / "edigeo-25123000AB02")
    assert open_(tmp_path, ON_ERROR="SALVAGE").GetMetadataItem("SALVAGED_SHEETS") == "25123000AB02"
    assert open_(tmp_path).GetMetadataItem("SALVAGED_SHEETS") is None


def test_two_systems_need_a_target(tmp_path):
    save(archives(sheet(1, stone=(700_000, 6_600_000)), sheet(2, reference="RGF93CC47")), tmp_path)
    with pytest.raises(RuntimeError, match="LAMB93.*RGF93CC47.*TARGET_CRS"):
        open_(tmp_path)
    with configured(EDIGEO_PCI_TARGET_CRS="EPSG:4326"):
        assert rows(open_(tmp_path), "BORNE")[0]["shape"].GetPoint_2D() == pytest.approx((3, 46.5))


def test_threads_and_spilling_change_nothing(tmp_path):
    files, results = archives(*(sheet(number) for number in range(1, 41))), []
    (tmp_path / "spill").mkdir()
    for threads, memory in [("1", "64"), ("4", "0")]:
        with configured(GDAL_NUM_THREADS=threads, ARPENT_MEMORY_MB=memory, CPL_TMPDIR=str(tmp_path / "spill")):
            results.append(in_order(open_(save(files, tmp_path / threads))))
    assert results[0] == results[1] and not list((tmp_path / "spill").iterdir())
    with (
        configured(ARPENT_MEMORY_MB="0", CPL_TMPDIR=str(tmp_path / "absent")),
        pytest.raises(RuntimeError, match="CPL_TMPDIR"),
    ):
        open_(save(files, tmp_path / "third"))


def test_a_reader_may_jump_between_sheets_that_were_spilled(tmp_path):
    with configured(ARPENT_MEMORY_MB="0"):
        dataset = open_(save(archives(*(sheet(number) for number in range(1, 9))), tmp_path))
    parcels = dataset.GetLayerByName("PARCELLE")
    for fid in [3, 3, 7, 0, 3, 5, 5]:
        assert parcels.GetFeature(fid)["IDU"] == f"123000AB{fid + 1:04}"
        # This loads another sheet in its place, and gives no feature.
        stream = parcels.GetArrowStreamAsNumPy(["MAX_FEATURES_IN_BATCH=2"])
        assert len(stream.GetNextRecordBatch()["IDU"]) > 0
        del stream


def test_the_cache_serves_a_second_open_and_notices_a_change(tmp_path):
    folder = save(sheet(1).files(), tmp_path / "lot")
    time.sleep(0.05)
    assert column(open_(folder), "PARCELLE", "TEX") == ["20260115"]
    # A second parse would have to spill into a folder that does not exist.
    with configured(ARPENT_MEMORY_MB="0", CPL_TMPDIR=str(tmp_path / "absent")):
        assert column(open_(folder), "PARCELLE", "TEX") == ["20260115"]
    before = (folder / "EDAB01S1.VEC").stat()
    save(sheet(1, date="20260116").files(), folder)
    os.utime(folder / "EDAB01S1.VEC", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert column(open_(folder), "PARCELLE", "TEX") == ["20260116"]


def read_all(path):
    return in_order(open_(path))


def test_threads_and_forked_processes_read_the_same(tmp_path):
    paths = [VILLAGE, save(archives(*(sheet(number) for number in range(1, 9))), tmp_path)] * 8
    with configured(ARPENT_MEMORY_MB="0"):
        with ThreadPoolExecutor(8) as threads:
            together = list(threads.map(read_all, paths))
        with multiprocessing.get_context("fork").Pool(3) as processes:
            assert processes.map_async(read_all, paths).get(120) == together == [read_all(path) for path in paths]


def test_a_panic_is_a_gdal_error(tmp_path):
    if not os.environ.get("ARPENT_DEBUG_BUILD"):
        pytest.skip("only a debug build can be made to panic; scripts/test-other-gdal.sh makes one")
    with configured(ARPENT_PANIC="YES", GDAL_NUM_THREADS="2"), pytest.raises(RuntimeError, match="internal error"):
        open_(save(archives(sheet(1), sheet(2)), tmp_path))
    assert len(rows(open_(tmp_path), "PARCELLE")) == 2
