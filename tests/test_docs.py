"""The docs are held to the product."""

import re
import shutil

import pytest
import transfers
import update_reference
from osgeo import ogr
from support import ARPENT, ROOT, SDTS, VILLAGE, add_layer, box, files_of, layers, open_, run, source, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def table_rows(text):
    return [
        [cell.strip() for cell in line.strip("|").split("|")] for line in text.splitlines() if line.startswith("| ")
    ]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_tables_of_options_and_codes_are_current(path):
    assert path.read_text() == update_reference.updated(path.read_text()), "run scripts/update_reference.py"


def test_every_option_and_code_has_a_table():
    listed = {f"{match[2]} {match[3]}" for path in PAGES for match in update_reference.TABLE.finditer(path.read_text())}
    options = {f"options {name} {kind}" for name in ("edigeo_pci", "sdts_cadd") for kind in ("open", "creation")}
    assert listed == {"options limits open", *options, *(f"codes {row[0][0]}" for row in update_reference.codes())}


def test_every_code_has_a_test():
    tests = "".join(path.read_text() for path in (ROOT / "tests").glob("test_*.py"))
    assert [code for code, _, _ in update_reference.codes() if f'"{code}"' not in tests] == []


def test_each_code_is_used_once_and_each_of_annex_2_is_reported_or_excused():
    codes = update_reference.codes()
    assert len({code for code, _, _ in codes}) == len(codes)
    left_out = page("findings").split("## Codes of Annex 2 that are never reported")[1].split("\n## ")[0]
    sizes = {"C": 25, "E": 7, "G": 94, "S": 10, "T": 26}
    annex = {f"{letter}{number:03}" for letter, size in sizes.items() for number in range(1, size + 1)}
    excused = {code for row in table_rows(left_out) for code in re.findall(r"\w\d{3}", row[0])}
    assert excused == annex - {code for code, _, _ in codes}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
        file = path.parent / (target or path.name)
        assert file.exists()
        assert not anchor or re.search(rf"^#+ {anchor.replace('-', '.')}$", file.read_text(), re.M | re.I), anchor


@pytest.mark.native
@pytest.mark.parametrize("name", ["cookbook", "demarrage"])
def test_the_commands_run(tmp_path, name):
    (tmp_path / "downloads").mkdir()
    shutil.copy(VILLAGE, tmp_path / "downloads")
    blocks = re.findall(r"^```sh\n(.*?)^```", page(name), re.M | re.S)
    assert len(blocks) > 2
    for block in blocks:
        done = run("sh", "-ec", f'PATH="{ARPENT.parent}:$PATH"\n{block}', cwd=tmp_path)
        assert "ERROR" not in done.stderr and "Feature Count: 0" not in done.stdout, block


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """The modules of a transfer that has all that docs/mapping.md speaks of."""
    folder = tmp_path_factory.mktemp("mapping")
    curve = "CIRCULARSTRING (0 0,1 -1,2 0)"
    tools = 'PEN(c:#FF0000);BRUSH(fc:#00FF00);SYMBOL(c:#0000FF);LABEL(t:"A",f:"Serif",a:9)'
    dataset = source(
        {
            "points": [("POINT (1 1)", {}), ("POINT Z (1 1 1)", {}), ("MULTIPOINT (1 1,2 2)", {}), (None, {})],
            "lines": [("LINESTRING (0 0,1 1)", {}), ("MULTILINESTRING ((0 0,1 1),(2 2,3 3))", {})],
            "curves": [(curve, {}), (f"COMPOUNDCURVE ({curve},(2 0,3 3))", {})],
            "tiles": [("POLYGON ((0 0,9 0,9 9,0 9,0 0),(1 1,1 2,2 2,1 1))", {})],
            "islands": [("MULTIPOLYGON (((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))", {})],
            "overlaps": [(box(0, 0, 2, 2), {}), (box(1, 1, 3, 3), {})],
            "discs": [(f"CURVEPOLYGON (COMPOUNDCURVE ({curve},(2 0,0 0)))", {})],
            "mixed": [("GEOMETRYCOLLECTION (POINT (1 1),LINESTRING (0 0,1 1))", {})],
            "styled": [("POINT (1 1)", {"style": tools})],
        }
    )
    types = add_layer(dataset, "types", [])
    for kind in (kind for kind in range(14) if kind not in (ogr.OFTWideString, ogr.OFTWideStringList)):
        types.CreateField(ogr.FieldDefn(ogr.GetFieldTypeName(kind), kind))
    types.CreateFeature(ogr.Feature(types.GetLayerDefn()))
    outputs = [write(SDTS, folder / "made", dataset), write(SDTS, folder / "village", open_(VILLAGE))]
    return [{name[4:8]: transfers.parse(data) for name, data in files_of(out).items()} for out in outputs]


def follow(path, modules):
    """The records that a reference path leads to, each as its module and its id."""

    def values(record, label):
        module, number = record
        fields = modules[module][number - 1]
        return fields.get(label, []) + [row[label] for rows in fields.values() for row in rows if label in row]

    def every(module):
        return {(module, number + 1) for number in range(len(modules.get(module, [])))}

    def targets(record, tag):
        return {(row["MODN"], int(row["RCID"])) for row in values(record, tag)}

    def of_layer(name):
        named = (it for it in every("A0LY") if values(it, "LAYER_NAME") == [name])
        return {record for it in named for record in every(values(it, "LAYER_MODULE")[0])}

    first, *steps = path.split(" ")
    records = of_layer(first) or every(first)
    for step in steps:
        sign, name, value = re.fullmatch(r"(->|<-|\.|=)([\w.]+)(?:=(.*))?", step).groups()
        if sign == "->":
            records = {target for record in records for target in targets(record, name)}
        elif sign == "<-":
            code, tag = name.split(".")
            others = (record for module in modules if module.startswith(code) for record in every(module))
            records = {record for record in others if targets(record, tag) & records}
        elif sign == ".":
            records = {it for it in records if (found := values(it, name)) and (value is None or value in found)}
            last = {found for record in records for found in values(record, name) if isinstance(found, str)}
        else:
            layer, label = name.split(".")
            records = {record for record in of_layer(layer) if last & {*values(record, label)}}
    return records


def test_each_reference_path_leads_to_records(everything):
    def leads(path):
        return any(follow(path, modules) for modules in everything)

    paths = [row[4] for row in table_rows(page("mapping")) if len(row) == 5 and row[0] != "Element"]
    assert len(paths) > 90
    for cell in paths:
        found = re.findall("`(.*?)`", cell)
        assert found and all(map(leads, found)), cell
    assert not leads("PARCELLE <-NE.ATID") and not leads("PARCELLE .DUR")


def test_the_mapping_covers_every_class_attribute_and_relation():
    elements = {word for row in table_rows(page("mapping")) for word in re.findall(r"\w+", row[0])}
    for layer in layers(open_(VILLAGE)):
        assert {layer.GetName(), *(field.name for field in layer.schema)} <= elements
