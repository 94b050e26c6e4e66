"""Files as people have them give the same result as clean ones."""

import bz2
import re

import lots
import pytest
import transfers
from support import SDTS, column, open_, save, snapshot

CHANGES = {
    "LF": lambda data: data.replace(b"\r\n", b"\n"),
    "CR": lambda data: data.replace(b"\r\n", b"\r"),
    "CR CR LF": lambda data: data.replace(b"\r\n", b"\r\r\n"),
    "no final line end": lambda data: data.rstrip(),
    "no blank lines": lambda data: data.replace(b"\r\n\r\n", b"\r\n"),
    "spaces added": lambda data: data.replace(b"\r\n", b"   \r\n"),
    "spaces trimmed": lambda data: re.sub(b" +\r\n", b"\r\n", data),
    "end-of-file byte": lambda data: data + b"\x1a",
    **{
        name: lambda data, name=name: data.decode("cp1252").encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le")
    },
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    files = lots.written(folder, lots.hamlet() | {"VOIEP": [("POINT (1 1)", {"TEX": "Cœur d’été, " * 12})]})
    return files, snapshot(open_(folder))


def same(path, expected):
    dataset = open_(path, DEPARTEMENT="25")
    return snapshot(dataset) == expected and set(column(dataset, "FINDINGS", "SEVERITY")) <= {"info"}


@pytest.mark.parametrize("change", CHANGES)
def test_resaved_files(tmp_path, clean, change):
    assert same(save({name: CHANGES[change](data) for name, data in clean[0].items()}, tmp_path), clean[1])


@pytest.mark.parametrize("rename", [str.lower, str.title, "mes données/été 2026/{}".format])
def test_names(tmp_path, clean, rename):
    save({rename(name): data for name, data in clean[0].items()}, tmp_path)
    assert same(tmp_path, clean[1]) and same(tmp_path / rename("E000AB01.THF"), clean[1])


def test_archives(tmp_path, clean):
    files = {f"./lot/{name}": data for name, data in clean[0].items()} | {"__MACOSX/lot/._E000AB01.THF": b"\0\5"}
    tar = lots.pack(files, "tar")
    archives = {
        "a.zip": lots.pack(files, "zip"),
        "b.tar.bz2": bz2.compress(tar[:999]) + bz2.compress(tar[999:]),
        "c.zip": bz2.compress(tar),
        "d.tar.bz2": tar,
    }
    assert all(same(save(archives, tmp_path) / name, clean[1]) for name in archives)


def test_several_exchanges_in_one_flat_folder(tmp_path):
    for section in ("AB", "AC"):
        lot = lots.Lot(f"ED{section}01")
        lot.parcel(f"123000{section}0001", lots.square(0, 0, 1), rid=section)
        save(lot.files(), tmp_path)
    assert [len(column(open_(path), "PARCELLE", "IDU")) for path in (tmp_path, tmp_path / "E000AC01.THF")] == [2, 1]


def test_without_its_qal_a_lot_only_lacks_dates(tmp_path, clean):
    dataset = open_(save({name: data for name, data in clean[0].items() if "QAL" not in name}, tmp_path))
    assert (column(dataset, "PARCELLE", "CREATED"), column(dataset, "FINDINGS", "SEVERITY")) == (
        [None] * 3,
        ["warning"],
    )


def test_whoever_opens_another_file_is_told_which_to_open(tmp_path, clean):
    with pytest.raises(RuntimeError, match="open E000AB01.THF"):
        open_(save(clean[0], tmp_path / "lot") / "EDAB01T1.VEC")
    with pytest.raises(RuntimeError, match="open TESTCATD.DDF"):
        open_(save(transfers.drawing().files(), tmp_path / "transfer") / "TESTLE01.DDF", SDTS)


@pytest.mark.parametrize("end", [b"\x1a", b"\r\n", b"^" * 300])
def test_a_transfer_with_something_after_its_end(tmp_path, end):
    files = transfers.drawing().files()
    changed = open_(save({name.title(): data + end for name, data in files.items()}, tmp_path / "é b"), SDTS)
    assert (
        snapshot(changed) == snapshot(open_(save(files, tmp_path / "a"), SDTS))
        and changed.GetLayerByName("FINDINGS") is None
    )
