"""The parts of the QGIS plugin that need no QGIS, and what the command does for it."""

import ast
import importlib
import importlib.util
import json
import os
import re
import shutil
import sys

import pytest
import qgis_zip
from lots import pack, unpack
from support import ARPENT, EDIGEO, SDTS, VILLAGE, box, open_, real, run, save, source, write

SOURCES = sorted(qgis_zip.SOURCE.glob("*.py"))


def load(*names):
    """Under another name than `arpent`, which is also that of the Python package."""
    specification = importlib.util.spec_from_file_location("arpent_qgis", qgis_zip.SOURCE / "__init__.py")
    sys.modules["arpent_qgis"] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(sys.modules["arpent_qgis"])
    return [importlib.import_module(f"arpent_qgis.{name}") for name in names]


command, design, jobs, paths, query, words = load("command", "design", "jobs", "paths", "query", "words")
find_command = command.find
QUIET = command.Monitor()


@pytest.fixture(autouse=True)
def built_command(monkeypatch):
    monkeypatch.setattr(command, "find", lambda: ARPENT)
    words.set_locale("en")


def stand_in(monkeypatch, folder, script):
    path = save({"arpent": f"#!/bin/sh\n{script}\n".encode()}, folder) / "arpent"
    path.chmod(0o755)
    monkeypatch.setattr(command, "find", lambda: path)


def nodes(kind):
    trees = (ast.parse(path.read_text(), feature_version=(3, 9)) for path in SOURCES)
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, kind)]


def test_every_text_has_its_french_with_the_same_placeholders():
    french = json.loads((qgis_zip.SOURCE / "locales/fr.json").read_text())
    calls = [call for call in nodes(ast.Call) if getattr(call.func, "id", None) == "say"]
    assert {call.args[0].value for call in calls} == french.keys()
    for call in calls:
        for text in (call.args[0].value, french[call.args[0].value]):
            assert set(re.findall(r"\{(.*?)\}", text)) == {keyword.arg for keyword in call.keywords}, text


def test_it_imports_only_qgis_and_the_standard_library():
    names = {node.module for node in nodes(ast.ImportFrom) if node.level == 0}
    names |= {alias.name for node in nodes(ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"qgis"}


def test_qt_s_enums_are_scoped_as_qt_6_requires():
    assert [
        it for path in SOURCES for it in re.findall(r"\b(?:Qt|Q[A-Z]\w+)\.[A-Z]\w+\b(?!\.)", path.read_text())
    ] == []


@pytest.mark.parametrize(
    ("text", "commune", "pattern"),
    [
        ("Luxiol AK 89", "LUXIOL", "______AK0089"),
        ("  ak89 ", "", "______AK0089"),
        ("Luxiol, section AK, parcelle n° 89", "LUXIOL", "______AK0089"),
        ("25354000AK0089", "25354", "___000AK0089"),
        ("25354 000 AK 0089", "25354", "___000AK0089"),
        ("354000AK0089", "354", "___000AK0089"),
        ("2a0040000B0012", "2A004", "___0000B0012"),
        ("25354 AK 89", "25354", "______AK0089"),
        ("L'Haÿ-les-Roses A 4", "L HAY LES ROSES", "______0A0004"),
        ("Paris 3 AO 12", "PARIS 3", "______AO0012"),
        ("Marseille 801 B 7", "MARSEILLE", "___8010B0007"),
        ("Strasbourg 1 23", "STRASBOURG", "______010023"),
        ("Y A 1", "Y", "______0A0001"),
        ("x' OR 1=1 -- AK 1", "X OR 1 1", "______AK0001"),
    ],
)
def test_queries(text, commune, pattern):
    found = query.parse(text)
    assert (found.commune, found.idu_pattern()) == (commune, pattern)


@pytest.mark.parametrize("text", ["", "Luxiol", "Luxiol 89", "Luxiol AK", "AK 12345", "25354", "buffer"])
def test_what_is_no_query(text):
    assert query.parse(text) is None


@pytest.mark.parametrize(
    ("typed", "code", "name", "fit"),
    [
        ("Saint-Malo", "35288", "ST MALO", 1),
        ("l'abergement clémenciat", "01001", "ABERGEMENT-CLEMENCIAT (L')", 1),
        ("Paris 3e", "75103", "PARIS 03", 1),
        ("Marcq-en-Barœul", "59378", "MARCQ EN BAROEUL", 1),
        ("lux", "25354", "LUXIOL", 0.5),
        ("xiol", "25354", "LUXIOL", 0),
        ("25354", "25354", "", 1),
        ("25354", "354", "", 1),
        ("39354", "25354", "LUXIOL", 0),
    ],
)
def test_communes_answer_to_their_names_however_spelt(typed, code, name, fit):
    assert query.parse(f"{typed} AK 89").fit(code, name) == fit


def test_references_are_written_as_people_say_them():
    assert [query.reference(idu) for idu in ("354000AK0089", "2088010B0100")] == ["AK 89", "801 B 100"]


def test_the_message_bar_gets_the_cause_and_not_the_folders():
    assert words.in_one_line("C:\\Users\\a b\\lot.zip: a/b.THF:3: cut") == "lot.zip: a/b.THF:3: cut"
    assert words.in_one_line("/home/lot.zip : coupé") == "lot.zip : coupé"
    assert words.in_one_line("/home/lot.zip does not exist") == "/home/lot.zip does not exist"
    assert len(words.in_one_line("word " * 99)) <= words.MAX_LINE_CHARACTERS


def test_options():
    text = 'on_error=SALVAGE  AUTHOR="Mairie de Luxiol" SOURCE_CRS=25354=EPSG:3947'
    options = {"ON_ERROR": "SALVAGE", "AUTHOR": "Mairie de Luxiol", "SOURCE_CRS": "25354=EPSG:3947"}
    assert jobs.parse_options(text) == options == jobs.parse_options(jobs.format_options(options))
    assert jobs.parse_options(" ") == {}
    with pytest.raises(words.Failure, match="not as: SALVAGE"):
        jobs.parse_options("SALVAGE")


def test_progress_spans_the_stages_and_never_goes_back():
    told = []
    transcript = command.Transcript(["reading", "writing"], told.append)
    for stage, fraction in [("reading", 0.5), ("reading", 0.2), ("polishing", 0.9), ("writing", 0.5), ("done", 1)]:
        transcript.take(json.dumps({"stage": stage, "fraction": fraction}).encode())
        transcript.take(b"\xff not JSON")
    assert told == [25, 25, 75] and transcript.result["stage"] == "done"


def test_each_platform_has_the_command_that_is_packed_for_it():
    assert command.bundled("Linux", "x86_64") == qgis_zip.LINUX_COMMAND
    assert command.bundled("Windows", "AMD64") == command.bundled("Windows", "ARM64") == qgis_zip.WINDOWS_COMMAND
    assert command.bundled("Darwin", "arm64") is command.bundled("Linux", "aarch64") is None


def test_the_command_is_found_and_made_executable(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "bundled", lambda *_: "bin/arpent")
    with pytest.raises(words.Failure, match="is missing"):
        find_command(tmp_path)
    save({"bin/arpent": b""}, tmp_path)
    assert os.access(find_command(tmp_path), os.X_OK)
    monkeypatch.setattr(command, "bundled", lambda *_: None)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert find_command(tmp_path / "elsewhere") == tmp_path / "bin/arpent"
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(words.Failure, match="no arpent command for this system"):
        find_command(tmp_path)


def test_failures_are_in_the_user_s_language(tmp_path):
    words.set_locale("fr_FR")
    with pytest.raises(words.Failure, match=f"^{tmp_path}/é n'existe pas"):
        jobs.convert([tmp_path / "é"], tmp_path / "plan.gpkg", {}, QUIET)
    with pytest.raises(words.Failure, match=f"^{tmp_path}/é n'existe pas"):
        jobs.check(tmp_path / "é", None, {}, QUIET)


@pytest.mark.parametrize("script", ["kill -9 $$", "exit 1", "exit 0"])
def test_a_command_that_ends_without_a_result_has_failed(tmp_path, monkeypatch, script):
    stand_in(monkeypatch, tmp_path, script)
    with pytest.raises(words.Failure, match="stopped unexpectedly"):
        jobs.check(VILLAGE, None, {}, QUIET)


@pytest.mark.parametrize("manners", ["", "trap '' TERM"])
def test_cancelling_stops_even_a_command_that_is_silent_or_deaf(tmp_path, monkeypatch, manners):
    stand_in(monkeypatch, tmp_path, f"""{manners}\necho '{{"stage": "reading", "fraction": 0}}'\nexec sleep 600""")
    monkeypatch.setattr(command, "GRACE_SECONDS", 0.1)
    told = []
    with pytest.raises(command.Cancelled):
        jobs.check(VILLAGE, None, {}, command.Monitor(told.append, lambda: bool(told)))


def test_a_plan_is_imported_drawn_written_back_and_compared(tmp_path):
    told = []
    plan = jobs.convert([VILLAGE], tmp_path / "l'été.gpkg", {}, command.Monitor(told.append)).path
    assert told[-1] == 100
    drawn = design.read(jobs.project(plan, QUIET), "_x")
    layers = "".join(layer for group in drawn.groups for layer in group.layers)
    assert layers.count(f"<datasource>{plan}|") == open_(VILLAGE).GetLayerCount() and "arpent_mapping" not in layers
    assert all(f"<id>{it.referenced_layer}</id>" in layers and it.id.endswith("_x") for it in drawn.relations)
    assert 'value="BATIMENT_PARCELLE_BATIMENT_x"' in layers and drawn.view[0] < drawn.view[2]
    lots = jobs.export(plan, tmp_path / "lots", jobs.Export("edigeo"), QUIET).path
    assert jobs.compare(VILLAGE, lots, tmp_path / "changes.gpkg", {}, QUIET).is_same


def test_a_finding_s_point_comes_with_its_system(tmp_path):
    parcels = [(box(1_900_000 + n, 6_200_000, 1_900_020 + n, 6_200_020), {"IDU": f"123000AB000{n}"}) for n in (1, 9)]
    lots = write(EDIGEO, tmp_path / "lots", source({"PARCELLE": parcels}, 3947), DEPARTEMENT="99")
    found = jobs.check(lots, None, {}, QUIET)
    assert {it.crs for it in found if it.x} == {"EPSG:3947"} and not any(it.crs for it in found if not it.x)


def test_only_deliveries_are_taken_from_a_drop(tmp_path):
    lot = save(unpack(VILLAGE), tmp_path / "lot")
    transfer = write(SDTS, tmp_path / "transfer", open_(VILLAGE))
    shapes = write("ESRI Shapefile", tmp_path / "shapes", source({"wells": [("POINT (1 2)", {})]}))
    save({"lot.zip": pack(unpack(lot), "zip"), "shapes.zip": pack(unpack(shapes), "zip")}, tmp_path)
    ours = [VILLAGE, lot, next(lot.glob("*.THF")), tmp_path / "lot.zip", transfer, transfer / "CADDCATD.DDF"]
    others = [shapes, shapes / "wells.shp", tmp_path / "shapes.zip", tmp_path / "gone.zip"]
    assert [path for path in ours + others if jobs.is_delivery(path)] == ours
    assert run(ARPENT, "identify", transfer).stdout == "SDTS_CADD\n"


@pytest.mark.parametrize("raster", real("sdts/dem-*"))
def test_a_raster_transfer_is_left_to_qgis(raster):
    assert not any(map(jobs.is_delivery, [raster, *raster.glob("*CATD.DDF")]))


def test_communes_are_listed_from_one_sheet_each_and_the_names_of_the_others(tmp_path):
    files = {
        VILLAGE.name: VILLAGE.read_bytes(),
        "edigeo-99123000ZZ01.tar.bz2": b"never opened",
        "edigeo-99200000AB01.tar.bz2": b"damaged",
    }
    expected = [("99123", 2), ("99200", 1)]
    save({"all.zip": pack(files, "zip")}, tmp_path)
    for path in (save(files, tmp_path / "folder"), tmp_path / "all.zip"):
        found = jobs.communes([path], QUIET)
        assert [(it.code, it.sheets) for it in found] == expected
        assert found[0].name and found[1].name is None
    assert re.search(rf"99123 +{found[0].name} +sheets: 2", run(ARPENT, "communes", path, "--lang", "en").stdout)


def test_a_lot_without_a_telling_name_is_read_for_its_commune(tmp_path):
    (commune,) = jobs.communes([save(unpack(VILLAGE), tmp_path / "lot")], QUIET)
    assert (commune.code, commune.sheets) == ("123", 1)
    assert jobs.communes([write(SDTS, tmp_path / "transfer", open_(VILLAGE))], QUIET) == []


def test_files_dropped_together_are_gathered_even_with_the_same_names(tmp_path):
    sources = [save({"dep25/lot.zip": name.encode()}, tmp_path / name) / "dep25/lot.zip" for name in "ab"]
    sources.append(shutil.copytree(tmp_path / "a", tmp_path / "folder"))
    with paths.gathered(sources, QUIET) as folder:
        assert sorted(path.read_bytes() for path in folder.rglob("dep25/lot.zip")) == [b"a", b"a", b"b"]
    assert not folder.exists() and all(path.exists() for path in sources)


def test_a_suggested_name_is_free_and_valid_on_windows(tmp_path):
    save({"A-B.gpkg": b"", "A-B-2.gpkg": b""}, tmp_path)
    assert paths.unused(tmp_path, "A/B.", ".gpkg") == tmp_path / "A-B-3.gpkg"
    assert paths.bare_name(tmp_path / "v1.2.TAR.bz2") == "v1.2"
