"""Every file of a delivery is read, a duplicate, plainly not ours, or named in a finding."""

import gzip
import io
import json
import lzma
import os
import random
import shutil
import tarfile
import zipfile

import pytest
import transfers
from lots import Lot, pack, square
from osgeo import gdal
from support import ARPENT, EDIGEO, SDTS, box, check, codes, column, open_, rows, run, save, snapshot, source, write

RAR = b"Rar!\x1a\x07\x01\x00" + bytes(100)


def sheet(number, commune="123"):
    lot = Lot(f"EDAB{number:02}")
    lot.parcel(f"{commune}000AB{number:04}", square(10 * number, 0, 10), rid=f"P{number}")
    return lot.files()


def published(number, commune="123"):
    return {f"edigeo-25{commune}000AB{number:02}.tar.bz2": pack(sheet(number, commune))}


def parcels(dataset):
    return sorted(int(idu[-4:]) for idu in column(dataset, "PARCELLE", "IDU"))


def told(dataset):
    """The code and the message for each file that has a finding about files."""
    wanted = ("A001", "A003", "A004", "A030", "A031", "A032", "A033")
    return {row["FILE"]: (row["CODE"], row["MESSAGE"]) for row in rows(dataset, "FINDINGS") if row["CODE"] in wanted}


def tar_with_links(files, links, form=""):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{form}") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
        for name, (kind, target) in links.items():
            member = tarfile.TarInfo(name)
            member.type, member.linkname = kind, target
            archive.addfile(member)
    return buffer.getvalue()


def packed_by(tmp_path, files, name, *command):
    """The archive that another program makes of the files."""
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    run(*command, tmp_path / name, "lot", cwd=save(files, tmp_path / "source/lot").parent)
    return tmp_path / name


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("a.tar.xz", ["tar", "-cJf"]),
        ("a.tar.zst", ["tar", "--zstd", "-cf"]),
        ("solid.7z", ["7z", "a"]),
        ("apart.7z", ["7z", "a", "-ms=off", "-m0=PPMd"]),
        ("deflate64.zip", ["7z", "a", "-mm=Deflate64"]),
    ],
)
@pytest.mark.parametrize(("driver", "make"), [(EDIGEO, lambda: sheet(1)), (SDTS, lambda: transfers.drawing().files())])
def test_containers_are_read_and_their_damage_is_noticed(tmp_path, name, command, driver, make):
    files = make() | {"A notice.pdf": b"%PDF" * 999, "empty": b""}
    archive = packed_by(tmp_path, files, name, *command)
    assert snapshot(open_(archive, driver)) == snapshot(open_(tmp_path / "source/lot", driver))
    whole = archive.read_bytes()
    middle = len(whole) // 2
    for broken in (whole[:-30], whole[:middle] + bytes(200) + whole[middle + 200 :]):
        archive.write_bytes(broken)
        assert "A003" in [finding["code"] for finding in check(archive)]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.zip", ["-psecret"], "encrypted"),
        ("a.zip", ["-psecret", "-mem=AES256"], "encrypted"),
        ("a.7z", ["-psecret"], "encrypted"),
        ("a.7z", ["-psecret", "-mhe=on"], "encrypted"),
        ("a.zip", ["-mm=PPMd"], "compression method"),
        ("a.7z", ["-v1k"], "split"),
        ("a.zip", ["-v1k"], "split"),
    ],
)
def test_a_sound_archive_that_is_not_read_is_not_called_damaged(tmp_path, name, options, cause):
    packed_by(tmp_path, sheet(2), name, "7z", "a", *options)
    shutil.rmtree(tmp_path / "source")
    dataset = open_(save(published(1), tmp_path))
    assert parcels(dataset) == [1] and told(dataset)
    for file, (code, message) in told(dataset).items():
        assert file.startswith(name) and code == "A030" and cause in message and "sound copy" not in message


def test_each_loss_is_told_with_its_own_cause(tmp_path):
    lost = {
        "a.rar": (RAR, "A030", "RAR is not read"),
        "b.zip": (b"<!DOCTYPE html>Not found", "A003", "web page"),
        "c.tar.bz2.part": (pack(sheet(2))[:-40], "A003", "cut short"),
        "d/E000AB03.THF.gz": (gzip.compress(sheet(3)["E000AB03.THF"]), "A030", "on its own"),
        "e/EDAB04S1.VEC": (sheet(4)["EDAB04S1.VEC"], "A004", "restore the THF"),
        "f/EDAB05SE.GEO": (sheet(5)["EDAB05SE.GEO"], "A004", "left over"),
    }
    save(published(1) | {name: content for name, (content, *_) in lost.items()}, tmp_path)
    (tmp_path / "south").symlink_to("/unmounted/south")
    lost["south"] = (None, "A031", "/unmounted/south")
    found = told(open_(tmp_path))
    assert found.keys() == lost.keys()
    assert all(found[name][0] == code and cause in found[name][1] for name, (_, code, cause) in lost.items()), found
    with pytest.raises(RuntimeError, match="a.rar"):
        open_(tmp_path, ON_ERROR="FAIL")
    french = json.loads(run(ARPENT, "check", "--json", "--lang", "fr", tmp_path, status=1).stdout)
    assert any("le format RAR n'est pas lu" in finding["message"] for finding in french)


def test_what_is_plainly_not_ours_needs_no_word(tmp_path):
    others = {
        "notice.docx": pack({"word/document.xml": b"<a/>"}, "zip"),
        "cadastre-25123-parcelles.json.gz": gzip.compress(b"{}"),
        "edigeo-25123.shp.zip": pack({"a.shp": b"a"}, "zip"),
        "edigeo-25123000AB01.tar.bz2.md5": b"0",
        "fr_FR.dic": b"81233\n",
        "words.vec": b"2000 300\n",
        "dump.gz": gzip.compress(b"SELECT 1;" * 99),
        ".Trash/E000AB02.THF": b"",
    }
    save(published(1) | others, tmp_path)
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "again").symlink_to(".")
    dataset = open_(tmp_path, ON_ERROR="FAIL")
    assert (parcels(dataset), told(dataset)) == ([1], {})


@pytest.mark.parametrize("name", ["St.Malo/a.zip", "v1.csv/a.tgz", "download", "a.tar.bz2.1", "a.bin"])
def test_content_counts_and_not_the_name(tmp_path, name):
    save({f"delivery/x/{name}": pack(sheet(1)), "twice.zip.gz": gzip.compress(pack(sheet(2), "zip"))}, tmp_path)
    assert [parcels(open_(tmp_path / path)) for path in ("delivery", "twice.zip.gz", "")] == [[1], [2], [1, 2]]


def test_zips_that_only_show_at_their_end(tmp_path):
    whole = pack(sheet(1), "zip")
    save({"program.zip": b"MZ" * 400 + whole, "last.zip": whole[99:-18] + b"\2" + whole[-17:]}, tmp_path)
    dataset = open_(tmp_path)
    assert parcels(dataset) == [1] and "split" in told(dataset)["last.zip"][1]


def test_lots_that_share_files_through_links(tmp_path):
    first, second = ({f"{number}/{name}": data for name, data in sheet(1).items()} for number in "ab")
    links = {name: (tarfile.LNKTYPE, f"a/{name[2:]}") for name in second}
    links |= {"c": (tarfile.SYMTYPE, "a"), "edigeo-x.zip": (tarfile.SYMTYPE, "../edigeo-y.zip")}
    save({"all.tar.gz": tar_with_links(first, links, "gz"), "edigeo-y.zip": pack(sheet(2), "zip")}, tmp_path)
    dataset = open_(tmp_path / "all.tar.gz", DEPARTEMENT="25")
    assert [(file, code) for file, (code, _) in told(dataset).items()] == [("edigeo-x.zip", "A031")]
    assert parcels(dataset) == [1]


def test_a_copy_of_a_thf_is_no_damage(tmp_path):
    files = sheet(1) | {"E000AB01 - Copie.THF": sheet(1)["E000AB01.THF"]}
    dataset = open_(save({"a.zip": pack(files, "zip")}, tmp_path) / "a.zip", ON_ERROR="FAIL")
    assert parcels(dataset) == [1] and "A033" in codes(dataset)


def test_transfers_are_accounted_for_too(tmp_path):
    files = transfers.drawing().files()
    lost = {f"lost/{name}": data for name, data in files.items() if "CATD" not in name}
    save(files | lost | {"a/b/c/d/e/deep.tar.xz": pack(files, "tar.xz"), "other.rar": RAR}, tmp_path)
    dataset = open_(tmp_path, SDTS)
    assert sorted((file[:5], code) for file, (code, _) in told(dataset).items()) == [
        ("lost/", "A032"),
        ("other", "A030"),
    ]
    assert any(path.endswith("deep.tar.xz") for path in dataset.GetFileList())
    with pytest.raises(RuntimeError, match="other.rar"):
        open_(tmp_path, SDTS, ON_ERROR="FAIL")


class RandomDelivery:
    """Sheets in any mix of folders, containers and links, and what must come of each."""

    def __init__(self, seed):
        self.chance, self.count, self.read, self.lost = random.Random(seed), 0, set(), set()

    def files(self, depth):
        files = {}
        for _ in range(self.chance.randint(2, 3)):
            self.count += 1
            files |= self.item(f"n{self.count}n", self.count, depth)
        return files

    def item(self, name, number, depth):
        kind = self.chance.choice(
            ["loose", "packed", "twice", "linked", "cut", "rar", "dead"] + ["nested"] * (3 - depth)
        )
        if kind == "nested":
            return {name + self.chance.choice([".zip", ".tar", ""]): self.pack(self.files(depth + 1))}
        (self.lost if kind in ("cut", "rar", "dead") else self.read).add(number)
        files = sheet(number)
        return {
            "loose": {f"{name}.d/{file}": content for file, content in files.items()},
            "packed": {f"{name}.tgz": self.pack(files)},
            "twice": {f"{name}.zip": self.pack(files), f"{name} (1).zip": self.pack(files)},
            "linked": {f"{name}.tar": tar_with_links({".store/0": pack(files)}, {"a": (tarfile.SYMTYPE, ".store/0")})},
            "cut": {f"{name}.zip": self.pack(files)[:150]},
            "rar": {name: RAR},
            "dead": {f"{name}.tar": tar_with_links({}, {"a.zip": (tarfile.LNKTYPE, "gone")})},
        }[kind]

    def pack(self, files):
        shuffled = dict(self.chance.sample(sorted(files.items()), len(files)))
        form = self.chance.choice(["zip", "tar.gz", "tar.bz2", "xz"])
        return lzma.compress(pack(shuffled, "tar"), preset=0) if form == "xz" else pack(shuffled, form)


@pytest.mark.parametrize("seed", range(12))
def test_random_deliveries(tmp_path, seed):
    delivery = RandomDelivery(seed)
    save(delivery.files(0) | published(99), tmp_path)
    dataset = open_(tmp_path, DEPARTEMENT="25", MAX_ARCHIVE_DEPTH=9)
    assert parcels(dataset) == sorted({*delivery.read, 99})
    assert len(told(dataset)) == len(delivery.lost)
    assert all(any(f"n{number}n" in file for file in told(dataset)) for number in delivery.lost)


@pytest.mark.parametrize("form", ["folder", "zip", "tar"])
def test_other_communes_are_not_even_opened(tmp_path, form):
    files = published(1) | {"25124/edigeo-25124000AB01.tar.bz2": b"no archive", "edigeo-25125000AB01/E000AB01.THF": b""}
    path = save(files, tmp_path) if form == "folder" else save({f"a.{form}": pack(files, form)}, tmp_path) / f"a.{form}"
    assert len(told(open_(path))) >= 1
    dataset = open_(path, COMMUNES="25123", ON_ERROR="FAIL")
    assert (parcels(dataset), told(dataset)) == ([1], {})


def tables(driver, path):
    return write(driver, path, source({name: [(box(0, 0, 1, 1), {"n": 1, "m": 2})] for name in "ab"}))


@pytest.mark.parametrize("driver", ["CSV", "FlatGeobuf", "ESRI Shapefile"])
def test_a_folder_of_other_data_stays_with_its_driver(tmp_path, driver):
    folder = save(published(1), tables(driver, tmp_path / "export"))
    assert open_(folder, driver).GetLayerCount() == 2 and gdal.IdentifyDriver(str(folder)).ShortName == driver
    assert parcels(gdal.OpenEx(str(folder), gdal.OF_VECTOR, [EDIGEO])) == [1]
    assert run(ARPENT, "check", folder, status=None).returncode in (0, 1)


def test_a_list_of_sheets_does_not_hide_them(tmp_path):
    assert parcels(open_(save(published(1) | {"sheets.csv": b"a,b\n1,2\n"}, tmp_path))) == [1]


@pytest.mark.parametrize("name", ["edigeo-25123.shp.zip", "edigeo-25123.zip"])
def test_zipped_shapefiles_named_after_a_lot(tmp_path, name):
    with zipfile.ZipFile(tmp_path / name, "w") as archive:
        for path in tables("ESRI Shapefile", tmp_path / "shapes").iterdir():
            archive.write(path, path.name)
    path = tmp_path / name if ".shp" in name else f"/vsizip/{tmp_path / name}"
    assert open_(path, "ESRI Shapefile").GetLayerCount() == 2


def test_identifying_parses_nothing(tmp_path, warnings):
    broken = {name: content[:40] for name, content in (sheet(1) | transfers.drawing().files()).items()}
    for driver, suffixes in [(EDIGEO, ("THF", "VEC")), (SDTS, "DDF")]:
        files = {name: content for name, content in broken.items() if name.endswith(suffixes)}
        save({"a.zip": pack(files, "zip")}, save(files, tmp_path / driver))
        for path in (tmp_path / driver, tmp_path / driver / "a.zip"):
            assert gdal.IdentifyDriver(str(path)).ShortName == driver
    assert warnings == []
