"""Damage is never silent, limits hold, and nothing reaches outside the dataset."""

import bz2
import contextlib
import random
import re
import resource

import lots
import pytest
import transfers
from osgeo import gdal
from support import (
    EDIGEO,
    ROOT,
    SDTS,
    VILLAGE,
    box,
    codes,
    column,
    files_of,
    open_,
    rows,
    run,
    save,
    snapshot,
    source,
    write,
)


def small_lot():
    lot = lots.Lot()
    parcel = lot.parcel("123000AB0001", lots.square(0, 0, 9), lots.square(1, 1, 2), updated="20200101", TEX="1")
    lot.link("BORNE_PARCELLE", lot.object("BORNE", lot.node(0, 0)), parcel)
    return lot.files()


@pytest.fixture(scope="module")
def small_transfer(tmp_path_factory):
    shapes = [box(0, 0, 9, 9), "POLYGON ((9 0,18 0,18 9,9 9,9 0),(11 1,12 1,12 2,11 1))", "MULTIPOINT (1 1,2 2)"]
    return files_of(write(SDTS, tmp_path_factory.mktemp("small"), source({"a": [(wkt, {"n": 1}) for wkt in shapes]})))


@contextlib.contextmanager
def in_memory(files):
    gdal.Mkdir("/vsimem/damage", 0o755)
    for name, content in files.items():
        gdal.FileFromMemBuffer(f"/vsimem/damage/{name}", content)
    try:
        yield "/vsimem/damage"
    finally:
        gdal.RmdirRecursive("/vsimem/damage")


def test_a_lot_cut_anywhere_fails_and_names_the_place():
    files = small_lot()
    for name, content in files.items():
        for end in sorted({0, *(match.end() + step for match in re.finditer(b"\n", content) for step in (0, 4, 9))}):
            if end >= len(content) - 2:
                continue
            with in_memory({**files, name: content[:end]}) as folder:
                with pytest.raises(RuntimeError, match=rf"{name}:\d+: .*ON_ERROR"):
                    open_(f"{folder}/E000AB01.THF")
                with contextlib.suppress(RuntimeError):
                    salvaged = open_(f"{folder}/E000AB01.THF", ON_ERROR="SALVAGE")
                    assert name in column(salvaged, "FINDINGS", "FILE")


def test_a_transfer_cut_anywhere_says_so_and_invents_nothing(small_transfer):
    with in_memory(small_transfer) as folder:
        areas = {None, *(shape.GetArea() for shape in column(open_(folder, SDTS), "a", "shape")[:2])}
    for name, content in small_transfer.items():
        for end in (start + step for start, _ in transfers.split(content) for step in (0, 30)):
            with in_memory({**small_transfer, name: content[:end]}) as folder:
                dataset = open_(f"{folder}/CADDCATD.DDF", SDTS)
                assert name in column(dataset, "FINDINGS", "FILE"), (name, end)
                assert {shape and shape.GetArea() for shape in column(dataset, "a", "shape")[:2]} <= areas, (name, end)


@pytest.mark.parametrize(
    "harm", [lambda data: None, lambda data: b"", lambda data: data[:200] + bytes(60) + data[260:]]
)
def test_a_missing_emptied_or_zeroed_file(tmp_path, small_transfer, harm):
    for driver, files, name in [(EDIGEO, small_lot(), "EDAB01S1.VEC"), (SDTS, small_transfer, "CADDNO01.DDF")]:
        folder = save({k: v for k, v in {**files, name: harm(files[name])}.items() if v is not None}, tmp_path / driver)
        with pytest.raises(RuntimeError, match=name):
            open_(folder, driver, ON_ERROR="FAIL")


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("PTCSN:5", "PTCSN:999999999999", "G019"),
        (r"CORCC:\+9;", "CORCC:nan;", "S004"),
        ("PAR;PAR_.*", "PAR;gone", "G092"),
    ],
)
def test_a_fault_in_one_object_is_only_a_finding(tmp_path, old, new, code):
    dataset = open_(save(lots.edit(small_lot(), "VEC", old, new), tmp_path))
    assert code in codes(dataset) and len(rows(dataset, "PARCELLE")) == 1


@pytest.mark.parametrize("form", ["zip", "tar.gz", "tar.bz2"])
def test_a_bad_checksum_or_a_cut_archive(tmp_path, small_transfer, form):
    for driver, files in [(EDIGEO, small_lot()), (SDTS, small_transfer)]:
        packed = lots.pack(files, form)
        at = packed.index(b"PK\1\2") + 16 if form == "zip" else len(packed) - (6 if form == "tar.gz" else 3)
        for name, broken in [("sum", packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1 :]), ("cut", packed[:-30])]:
            with pytest.raises(RuntimeError, match=f"{name}.{form}"):
                gdal.OpenEx(
                    str(save({f"{name}.{form}": broken}, tmp_path) / f"{name}.{form}"),
                    gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR,
                    [driver],
                )


@pytest.mark.parametrize(("old", "new"), [(b"\n", b"\r\n"), (b"\r\n", b"\n"), (b"\n", b"\r"), (b"\r", b"\n")])
def test_converted_line_ends_never_give_wrong_coordinates(tmp_path, old, new):
    t, chance = transfers.Transfer(), random.Random(1)
    for _ in range(200):
        t.object(
            "LS", SADR=[(chance.randrange(10**6), chance.choice([0x0D0A, chance.randrange(10**6)])) for _ in range(40)]
        )
    clean = set(column(open_(save(t.files(), tmp_path / "a"), SDTS), "LS01", "wkt"))
    converted = open_(save({name: data.replace(old, new) for name, data in t.files().items()}, tmp_path / "b"), SDTS)
    assert codes(converted) == ["D004"] and set(column(converted, "LS01", "wkt")) <= {None, *clean}


def test_a_zeroed_block_in_a_long_line(tmp_path):
    t = transfers.Transfer()
    t.object("LS", SADR=[(x, 1) for x in range(1, 500)])
    files = t.files()
    files["TESTLS01.DDF"] = files["TESTLS01.DDF"][:1024] + bytes(512) + files["TESTLS01.DDF"][1536:]
    dataset = open_(save(files, tmp_path), SDTS)
    assert (column(dataset, "LS01", "wkt"), codes(dataset)) == ([None], ["D009"])


def test_no_name_leads_outside(tmp_path):
    files = small_lot()
    save(files, tmp_path)
    with pytest.raises(RuntimeError, match="missing"):
        open_(save({"A.THF": lots.edit(files, "THF", "LONSA:", "LONSA:../")["E000AB01.THF"]}, tmp_path / "lot"))
    files = transfers.drawing().files()
    save({"LS01.DDF": files.pop("TESTLS01.DDF")}, tmp_path)
    files["TESTCATD.DDF"] = files["TESTCATD.DDF"].replace(b"TESTLS01.DDF", b"..//LS01.DDF")
    dataset = open_(save(files, tmp_path / "transfer"), SDTS)
    assert dataset.GetLayerByName("LS01") is None and "a path" in column(dataset, "FINDINGS", "MESSAGE")[0]


def nested(depth):
    name, content = VILLAGE.name, VILLAGE.read_bytes()
    for _ in range(depth):
        content = lots.pack({name: content}, "tar")
    return {name: content}


def deep_composites():
    t = transfers.Transfer()
    member = t.object("NP", SADR=[(0, 0)])
    for _ in range(3000):
        member = t.object("FF", FRID=f"{member} {member}")
    return t.files()


def many_vertices():
    t = transfers.Transfer()
    line = t.object("LS", SADR=[(x, 1) for x in range(20_000)])
    t.object("FF", FRID=" ".join([line] * 20_000))
    return t.files()


def many_formats():
    t = transfers.Transfer()
    t.attributes("AP01", A=("99999999(99999999A)", b""))
    return t.files()


def bomb():
    header = lots.pack({"E000AB01.THF": bytes(512)}, "tar")[:512]
    return {"edigeo-bomb.tar.bz2": bz2.compress(header) + bz2.compress(bytes(50_000_000)) * 100}


@pytest.mark.parametrize(
    ("files", "options", "limit"),
    [
        (lambda: nested(5), [], "MAX_ARCHIVE_DEPTH"),
        (lambda: nested(0), ["-oo", "MAX_MEMBERS=9"], "MAX_MEMBERS"),
        (lambda: nested(0), ["-oo", "MAX_VERTICES=99"], "MAX_VERTICES"),
        (
            lambda: {"edigeo-a.tar.bz2": lots.pack({"E000AB01.THF": bytes(3 << 20)})},
            ["-oo", "MAX_UNPACKED_MB=2"],
            "MAX_UNPACKED_MB",
        ),
        (bomb, [], "zeros|MAX_UNPACKED_MB"),
        (deep_composites, [], "MAX_COMPOSITE_DEPTH"),
        (many_vertices, [], "MAX_VERTICES"),
        (many_formats, [], "MAX_FORMAT_REPEAT"),
    ],
)
def test_limits_refuse_within_a_cap_on_memory_and_time(tmp_path, files, options, limit):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    done = run("ogrinfo", "-ro", *options, save(files(), tmp_path), status=None, preexec_fn=cap)
    assert done.returncode in (0, 1) and re.search(limit, done.stderr), done.stderr


def test_findings_are_capped_and_summed_up(tmp_path, warnings):
    lot = lots.Lot()
    for number in range(50):
        lot.parcel(f"123000AB{number:04}", [(0, 0), (1, 0), (0, 0)])
    assert codes(open_(save(lot.files(), tmp_path), MAX_FINDINGS=3, DEPARTEMENT=25)) == ["A002", "T016", "T016", "T016"]
    assert len(warnings) == 2
    assert "A001" in codes(open_(VILLAGE, MAX_VERTICES=9, ON_ERROR="SALVAGE"))


@pytest.mark.parametrize("seed", range(4))
def test_mutations_never_panic(tmp_path, small_transfer, seed):
    chance = random.Random(seed)
    driver, files = [
        (EDIGEO, small_lot()),
        (EDIGEO, lots.written(tmp_path)),
        (SDTS, small_transfer),
        (SDTS, transfers.drawing().files()),
    ][seed]
    opened = 0
    for _ in range(150):
        name = chance.choice(list(files))
        content, at = files[name], chance.randrange(len(files[name]))
        patch = chance.choice(
            [b"", b"9", b"-", b"\xff", bytes([chance.randrange(256)]), content[at // 2 : at // 2 + 40]]
        )
        with in_memory(
            {**files, name: content[:at] + patch + content[at + chance.choice([0, len(patch), 30]) :]}
        ) as folder:
            try:
                opened += bool(snapshot(open_(folder, driver, CHECK="YES")))
            except RuntimeError as error:
                assert "internal error" not in str(error) and "Arpent: " not in str(error)
    assert opened > 100


@pytest.mark.native
def test_a_c_client_under_valgrind(tmp_path):
    flags = ["-pthread", *run("gdal-config", "--cflags").stdout.split(), *run("gdal-config", "--libs").stdout.split()]
    run("cc", "-g", "-Wall", "-Wextra", "-Werror", ROOT / "tests/client.c", "-o", tmp_path / "client", *flags)
    save({"cut/edigeo-cut.tar.bz2": VILLAGE.read_bytes()[:5000]}, tmp_path)
    options = ["--leak-check=full", "--errors-for-leak-kinds=definite,indirect", "--error-exitcode=9", "-q"]
    assert run("valgrind", *options, tmp_path / "client", VILLAGE, tmp_path / "cut", tmp_path).stdout == "ok\n"
