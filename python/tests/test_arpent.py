"""The installed package. tests/test_wheel.py and tests/test_windows.py copy this beside the samples, and run it."""

import datetime
import gc
import pickle
import shutil
import signal
import sqlite3
import sys
import tarfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import geopandas
import pyarrow
import pytest

import arpent

SAMPLES = Path(__file__).parent / "samples"
VILLAGE = SAMPLES / "edigeo-99123000AB01.tar.bz2"
TRANSFER = SAMPLES / "village-sdts-v1.tar.bz2"

pytestmark = pytest.mark.filterwarnings("error::arpent.DataWarning")


@pytest.fixture(scope="module")
def plan():
    return arpent.open(VILLAGE)


@pytest.fixture
def cut(tmp_path):
    """The village in a folder, with its largest vector file cut in half."""
    folder = tmp_path / "coupé"
    folder.mkdir()
    with tarfile.open(VILLAGE) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    file = max(folder.glob("*.VEC"), key=lambda path: path.stat().st_size)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    return file


def test_a_dataset_is_a_mapping_of_layers(plan):
    assert plan.format == "EDIGEO_PCI"
    assert list(plan) == plan.layers and len(plan) == len(plan.layers)
    assert "PARCELLE" in plan and "NOTHING" not in plan and 0 not in plan
    assert plan.metadata("SHEET_COUNT") == "1" and plan.metadata("NOTHING") is None
    assert repr(plan["parcelle"]) == "<arpent.Layer PARCELLE: 33 features>"
    with pytest.raises(KeyError, match="no layer PARCELS; there are: .*PARCELLE"):
        plan["PARCELS"]


def test_geopandas_gets_the_shapes_and_the_system(plan):
    layer = plan["PARCELLE"]
    frame = layer.to_geopandas()
    assert list(frame.columns) == [*layer.fields, "geometry"]
    assert frame.crs.to_string() == layer.crs
    assert tuple(frame.total_bounds) == layer.bounds
    assert len(frame) == len(layer) == 33 and frame.is_valid.all()
    assert geopandas.GeoDataFrame.from_arrow(layer).equals(frame)


@pytest.mark.parametrize("path", [VILLAGE, TRANSFER])
def test_every_layer_becomes_a_frame(path):
    layers = list(arpent.open(path).values())
    assert {layer.has_geometry for layer in layers} == {True, False}
    for layer in layers:
        frame = layer.to_geopandas()
        assert len(frame) == len(layer) and ("geometry" in frame) == layer.has_geometry


def test_it_says_what_to_geopandas_needs(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="pip install geopandas pyarrow"):
        plan["PARCELLE"].to_geopandas()


if sys.platform != "win32":

    def test_duckdb_and_polars(plan):
        import duckdb
        import polars

        parcels = plan["PARCELLE"]
        ids = sorted(pyarrow.table(parcels)["ID"].to_pylist())
        assert duckdb.sql("SELECT list(ID ORDER BY ID) FROM parcels").fetchall() == [(ids,)]
        assert sorted(polars.DataFrame(parcels)["ID"]) == ids


def test_a_stream_outlives_its_dataset_and_its_source(tmp_path, monkeypatch):
    monkeypatch.setenv("ARPENT_MEMORY_MB", "0")
    copy = Path(shutil.copy(VILLAGE, tmp_path))
    layer = arpent.open(copy)["PARCELLE"]
    copy.unlink()
    layer.__arrow_c_stream__()
    reader = pyarrow.RecordBatchReader.from_stream(layer)
    del layer
    gc.collect()
    assert reader.read_all().num_rows == 33


def test_threads_share_a_layer(plan):
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(pyarrow.table, [plan["PARCELLE"]] * 8))
        assert len(pool.submit(arpent.open, VILLAGE).result()["PARCELLE"]) == 33
    assert all(table.num_rows == 33 and table.equals(tables[0]) for table in tables)


def test_options_are_python_values():
    plan = arpent.open(VILLAGE, departement=39, communes=["39123"], merge=False, on_error="fail", encoding=None)
    assert plan.metadata("FEUILLE") == "39123000AB01"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shema": "legacy"}, "shema"),
        ({"communes": []}, "communes is empty"),
        ({"on_error": "never"}, "ON_ERROR"),
        ({"lang": "de"}, "'de'"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(arpent.OptionError, match=words):
        arpent.open(VILLAGE, **options)


def test_a_missing_file_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match="existe pas") as caught:
        arpent.open(tmp_path / "été", lang="fr")
    assert type(caught.value) is arpent.FileError
    assert pickle.loads(pickle.dumps(caught.value)).file == str(tmp_path / "été")


def test_damage_is_an_exception_with_file_and_line(cut):
    with pytest.raises(arpent.DamagedError) as caught:
        arpent.open(cut.parent, on_error="fail")
    # It must cross from one process to another, as in a pool of workers.
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.file == cut.name
    assert abs(error.line - len(cut.read_bytes().splitlines())) <= 1
    assert f"{error.file}:{error.line}" in str(error)


def test_findings_are_warnings_at_the_line_of_the_caller(cut):
    with pytest.warns(arpent.DataWarning) as caught:
        plan = arpent.open(cut.parent, on_error="salvage")
    assert {warning.filename for warning in caught} == {__file__}
    assert "G005" in pyarrow.table(plan["FINDINGS"])["CODE"].to_pylist()


def test_check_lists_findings_in_either_language(cut):
    assert [it for it in arpent.check(VILLAGE) if it.severity == "error"] == []
    (english,) = [it for it in arpent.check(cut.parent) if it.code == "G005"]
    (french,) = [it for it in arpent.check(cut.parent, lang="fr") if it.code == "G005"]
    assert (english.severity, english.file) == ("error", cut.name)
    assert str(english) == f"{cut.name}:{english.line}: {english.message} [G005]"
    assert french.line == english.line and french.message != english.message


def test_progress_is_reported_on_the_calling_thread():
    reports = []
    arpent.open(VILLAGE, progress=lambda *report: reports.append((*report, threading.get_ident())))
    assert reports[-1] == ("reading", 1.0, threading.get_ident())


def test_an_exception_from_the_listener_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        arpent.check(VILLAGE, progress=lambda stage, fraction: fraction / 0)


def test_ctrl_c_stops_a_job_and_other_threads_run_meanwhile(tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(1500):
        shutil.copy(VILLAGE, tmp_path / f"in/{number}.tar.bz2")
    # The timer needs the GIL. If the job kept it, or ignored the signal, the output would be there.
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            arpent.convert(tmp_path / "in", tmp_path / "plan.gpkg")
        finally:
            timer.join()
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_convert_writes_each_format_and_replaces_only_when_asked(tmp_path, plan):
    geopackage = tmp_path / "plan d'été.gpkg"
    arpent.convert(VILLAGE, geopackage)
    with pytest.raises(arpent.FileError, match="exists"):
        arpent.convert(VILLAGE, geopackage)
    arpent.convert(VILLAGE, geopackage, overwrite=True)
    ids = sorted(pyarrow.table(plan["PARCELLE"])["ID"].to_pylist())
    for to, driver in [("edigeo", "EDIGEO_PCI"), ("sdts", "SDTS_CADD")]:
        arpent.convert(geopackage, tmp_path / to, to=to, creation_options={"date": datetime.date(2026, 1, 15)})
        back = arpent.open(tmp_path / to)
        assert back.format == driver
        assert sorted(pyarrow.table(back["PARCELLE"])["ID"].to_pylist()) == ids
        assert any(b"20260115" in file.read_bytes() for file in (tmp_path / to).rglob("*.[TD][HD]F"))
    with pytest.raises(arpent.OptionError, match="dxf"):
        arpent.convert(VILLAGE, tmp_path / "plan.dxf", to="dxf")


def test_diff_gives_the_changes_as_a_layer(tmp_path):
    arpent.convert(VILLAGE, tmp_path / "plan.gpkg")
    same = arpent.diff(VILLAGE, tmp_path / "plan.gpkg")
    assert same.is_same and same.to_geopandas().empty
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database, database:
        (removed,) = database.execute("SELECT max(ID) FROM PARCELLE").fetchone()
        database.execute("DELETE FROM PARCELLE WHERE ID = ?", [removed])
    changes = arpent.diff(VILLAGE, tmp_path / "plan.gpkg")
    parcels = changes.to_geopandas().query("CLASS == 'PARCELLE'")
    assert not changes.is_same
    assert parcels[["CHANGE", "OLD_IDS"]].values.tolist() == [["REMOVED", removed]]


def test_diff_warns_of_what_it_could_not_compare(cut):
    with pytest.warns(arpent.DataWarning) as caught:
        changes = arpent.diff(VILLAGE, cut.parent, on_error="salvage", departement="99")
    assert not changes.is_same
    assert str(caught[0].message) in map(str, changes.findings)
