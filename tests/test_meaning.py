"""What a plan means: each fault, seeded in the village, gives one finding that names its object."""

import re

import lots
import pytest
from support import VILLAGE, check, open_, real, rows, save

PARCEL, SHEET, BUILDING = "Objet_11", "Objet_3", "Objet_54"
NUMBER = f"Attribut_TEX_id_{PARCEL}"


def rewritten(change, suffix=".VEC"):
    def edit(files):
        return {
            name: lots.encode(change(lots.decode(content))) if name.endswith(suffix) else content
            for name, content in files.items()
        }

    return edit


def replaced(pattern, new, suffix=".VEC"):
    return rewritten(lambda text: re.sub(pattern.replace("~", r"[\s\S]*?"), new, text, count=1), suffix)


def descriptors(change):
    return rewritten(lambda text: "".join(map(change, re.split("(?=RTYSA:|EOMT)", text))))


def inside(rid, pattern, new):
    return descriptors(lambda text: re.sub(pattern, new, text) if f"RIDSA:{rid}\n" in text else text)


def without(pattern):
    return descriptors(lambda text: "" if re.search(pattern, text, re.S) else text)


def valued(rid, attribute, value):
    return inside(rid, rf"(;ATT;(?:ID_S_ATT_)?{attribute}(?:_id)?\n(?:TEXT.*\n)?ATV..:).*", rf"\g<1>{value}")


def positions(move):
    def point(found):
        return "CORCC:{:+.2f};{:+.2f};".format(*move(float(found[1]), float(found[2])))

    return lambda text: re.sub(r"CORCC:([^;]*);([^;]*);", point, text)


def parts_of(files, rid):
    """The nodes and arcs that draw an object of the spaghetti subset, or a label."""
    links = [part for content in files.values() for part in lots.decode(content).split("RTYSA:") if ";REL;" in part]
    own = [it for link in links if f";FEA;{rid}\n" in link for it in re.findall(r";P(?:NO|AR|FE);(\w+)", link)]
    return own + [it for link in links if f";PFE;{own[0]}\n" in link for it in re.findall(r";PAR;(\w+)", link)]


def moved(rid, east, north=0):
    def edit(files):
        move = positions(lambda x, y: (x + east, y + north))
        starts = [f"RIDSA:{part}\n" for part in parts_of(files, rid)]
        return descriptors(lambda text: move(text) if any(start in text for start in starts) else text)(files)

    return edit


def copied(pattern, old, new):
    """Repeats the descriptors that match, under other ids."""

    def change(text):
        return text + re.sub(old, new, text) if re.search(pattern, text) else text

    return descriptors(change)


def both(*edits):
    def edit(files):
        for each in edits:
            files = each(files)
        return files

    return edit


def added(suffix, *records):
    return replaced("EOMT", "\n".join(records) + "\nEOMT", suffix)


def element(kind, rid, definition, *records):
    return "\n".join([f"RTYSA:{kind}", f"RIDSA:{rid}", f"SCPCP:EDAB01;SeSD;{definition}", *records, "ATCSN:0\nQACSN:0"])


def link(relation, subset, *members):
    ends = [f"FTPCP:EDAB01;{subset};{member}" for member in members]
    return element("LNK", f"L_{relation}", f"REL;ID_S_RCO_{relation}", "FTCSN:2", *ends)


def new_arc(points, **links):
    """An arc of T1, with a node at each end and the faces given."""
    records = [f"CORCC:+{700000 + x}.;+{6600000 + y}.;" for x, y in points]
    ends = {"NOD_INI": "N1", "NOD_FIN": "N1" if points[0] == points[-1] else "N2"}
    nodes = dict(zip(ends.values(), (records[0], records[-1]), strict=True))
    return added(
        "T1.VEC",
        element("PAR", "A", "PGE;ID_S_PRI_ARC", "TYPSN:1", f"PTCSN:{len(points)}", *records),
        *(element("PNO", rid, "PGE;ID_S_PRI_NOD", "TYPSN:1", record) for rid, record in nodes.items()),
        *(link(relation, "SeTOP_1", "PAR;A", f"PNO;{rid}") for relation, rid in ends.items()),
        *(link(relation, "SeTOP_1", "PAR;A", f"PFE;{rid}") for relation, rid in links.items()),
    )


ISLAND = lots.square(18, 98, 1)
# For each fault: its code, what the message must name, and the edit.
FAULTS = {
    "outside face": ("A061", "AB0001", inside("Compo_501", "Face_1", "Face_0")),
    "shared face": ("A060", "AB0001", inside("Compo_501", "Face_1", "Face_9")),
    "shared node": ("A060", "BORNE Objet_44", inside("Compo_537", r"Noeud_\d+", "Noeud_534")),
    "parcel removed": ("A062", "Face_33", without(r"Objet_43\n")),
    "loose arc": ("A063", "AB0001", new_arc([(20, 15), (25, 20)], FAC_GCHE="Face_1", FAC_DRTE="Face_1")),
    "parcel in two": ("A064", "AB0001", new_arc(ISLAND, FAC_GCHE="Face_1", FAC_DRTE="Face_0")),
    "building twice": (
        "A065",
        BUILDING,
        copied(r"([:;]Objet_54|Face_554|Arc_555)\n", r"(;Objet_54|Face_554|Arc_555|RIDSA:\w+)\n", r"\1b\n"),
    ),
    "lieu-dit moved": ("A066", "Les Prés", moved("Objet_4", 5)),
    "building relinked": ("A067", BUILDING, inside("Rel_989", "Objet_21", "Objet_40")),
    "subdivision relinked": ("A067", "Objet_122", inside("Rel_1062", "Objet_14", "Objet_15")),
    "stone relinked": ("A067", "Objet_44", inside("Rel_957", "Objet_15", "Objet_40")),
    "stone moved": ("A068", "Objet_44", moved("Objet_44", 9, 9)),
    "building far away": ("A016", BUILDING, moved(BUILDING, 3000)),
    "section moved": ("A068", "SECTION 123000AB", rewritten(positions(lambda x, y: (x + 2000, y)), "T3.VEC")),
    "sheet moved": ("A068", "SUBDSECT 123000AB01", rewritten(positions(lambda x, y: (x + 2000, y)), "T2.VEC")),
    "building unlinked": ("A069", "AB0011", without("RIDSA:Rel_989\n")),
    "no building linked": ("A069", "more like it", without(";ASS;BATIMENT_PARCELLE")),
    "stone unlinked": ("A069", "AB0005", without("RIDSA:Rel_957\n")),
    "label removed": ("A071", "AB0001", without(f"{NUMBER}\n")),
    "word without a label": ("A071", "TEX2", without("Attribut_TEX2_id_Objet_4\n")),
    "label twice": (
        "T024",
        "AB0001",
        copied(f"({NUMBER}|Noeud_814)\n", rf"({NUMBER}|RIDSA:\w+|Noeud_814)\n", r"\1b\n"),
    ),
    "label away": ("A072", "AB0001", moved(NUMBER, 70)),
    "label mirrored": ("A073", "AB0001", valued(NUMBER, "DI3", "-1.")),
    "label of the IDU": ("A073", "AB0001", valued(NUMBER, "ATR", "EDAB01;SeSD;ATT;IDU_id")),
    "section upside down": (
        "A073",
        "SECTION 123000AB",
        both(*(valued("Attribut_TEX_id_Objet_2", code, "-1.") for code in ("DI2", "DI3"))),
    ),
    "parcel number": ("A074", "AB0001", valued(PARCEL, "TEX", "999")),
    "section letters": ("A074", "SECTION 123000AB", valued("Objet_2", "TEX", "ZZ")),
    "negative area": ("A075", "AB0001", valued(PARCEL, "SUPF", "-1907.")),
    "long area": ("A018", "AB0001", valued(PARCEL, "SUPF", "+1907.000000")),
    "scale": ("A075", "EOR", valued(SHEET, "EOR", "1/1000")),
    "no such day": ("A075", "DEDI", valued(SHEET, "DEDI", "31/02/1961")),
    "font": ("A075", "AB0001", valued(NUMBER, "FON", "Arial")),
    "every font": ("A075", "more like it", rewritten(lambda text: text.replace("Times New Roman", "Arial"))),
    "blank number": ("A013", "AB0001", valued(PARCEL, "TEX", " ")),
    "edited in the future": ("A076", "DEDI", valued(SHEET, "DEDI", "01/01/2999")),
    "updated before it was made": ("A076", "AB0001", replaced(f"(_{PARCEL}\n~UDASD:).*", r"\g<1>19000101", ".QAL")),
    "pointer": ("A078", "AB0001", inside(PARCEL, "SCPCP:EDAB01", "SCPCP:EDZZ01")),
    "file of another lot": ("A078", "EDZZ01", rewritten(lambda text: text.replace(":EDAB01;", ":EDZZ01;"), "T3.VEC")),
    "definition": ("G044", "Piscine", replaced("AVDST:Bâti dur", "AVDST:Piscine", ".DIC")),
    "version": ("S004", "2.0", replaced("VERST:1.0", "VERST:2.0", ".THF")),
    "unit": ("C010", "SUPF", replaced("UNIST:m2", "UNIST:ha", ".DIC")),
    "file renamed": ("S004", "EDZZ01T2", replaced("BOMT :EDAB01", "BOMT :EDZZ01", "T2.VEC")),
    "sheet number": ("A020", "EDAB01", valued(SHEET, "IDU", "123000AB07")),
    "S1 shifted": ("A068", "shifted", rewritten(positions(lambda x, y: (x + 90, y + 70)), "S1.VEC")),
    "no building drawn": ("T002", "more like it", without(";REL;ID_S_RCO_BATIMENT")),
    "arc removed": ("T014", "AB0001", without("Arc_82\n")),
    "node moved": ("T012", "AB0001", inside("Noeud_34", r"\+700058\.00", "+700058.50")),
}
NOTES = {
    "A070": moved("Objet_101", 3),
    "A075": valued(SHEET, "DEDI", "01/01/0000"),
    "A077": valued(PARCEL, "SUPF", "+9000."),
    "A013": valued("Objet_8", "RCAD", ""),
    "G020": replaced("CM1CC:.*\nCM2CC:.*", "CM1CC:+1894000.;+6145000.;\nCM2CC:+2016000.;+6280000.;", ".GEN"),
    "G045": replaced("(LABSA:DUR~)AVCSN:2\n", r"\1AVCSN:3\nAVLSA:03\nAVDST:Bati FI\n", ".DIC"),
    "S004": replaced("INFST:.*", "INFST:informatisé", ".THF"),
}


@pytest.fixture(scope="module")
def gained(tmp_path_factory):
    """What an edit adds to the findings of the village."""
    # With an extent that holds whatever is moved.
    files = replaced("CM1CC:.*\nCM2CC:.*", "CM1CC:+0.;+0.;\nCM2CC:+9000000.;+9000000.;", ".GEN")(lots.unpack(VILLAGE))

    def findings(files):
        return check(save(files, tmp_path_factory.mktemp("lot") / "edigeo-99123000AB01"))

    known = {finding["message"] for finding in findings(files)}
    return lambda edit: [finding for finding in findings(edit(files)) if finding["message"] not in known]


def serious(findings):
    return [finding for finding in findings if finding["severity"] != "info"]


@pytest.mark.parametrize("fault", FAULTS)
def test_one_fault_gives_one_finding(gained, fault):
    code, words, edit = FAULTS[fault]
    found = [(finding["code"], finding["message"]) for finding in serious(gained(edit))]
    assert [code for code, _ in found] == [code], found
    assert words in found[0][1]


@pytest.mark.parametrize("code", NOTES)
def test_what_published_lots_do_is_a_note(gained, code):
    found = gained(NOTES[code])
    assert [(finding["code"], finding["severity"]) for finding in found] == [(code, "info")]


def test_charges_bolts_and_crosses_belong_in_alsace_and_moselle(tmp_path):
    def count(department):
        folder = save(lots.unpack(VILLAGE), tmp_path / f"edigeo-{department}123000AB01")
        return [finding["code"] for finding in check(folder)].count("A079")

    assert (count("25"), count("67")) == (3, 0)


def test_parcels_that_swap_faces_are_blamed_and_not_what_stands_on_them(gained):
    swap = both(inside("Compo_511", "Face_11", "Face_30"), inside("Compo_530", "Face_30", "Face_11"))
    found = sorted(finding["message"].split()[1] for finding in serious(gained(swap)))
    assert found == ["123000AB0011", "123000AB0030"]


def test_a_mirrored_plan_is_one_fault(gained):
    found = gained(rewritten(positions(lambda x, y: (1_400_000 - x, y))))
    assert [finding["code"] for finding in serious(found)] == ["T018"]


def test_a_parcel_is_not_given_the_shape_of_the_outside(tmp_path):
    dataset = open_(save(FAULTS["outside face"][2](lots.unpack(VILLAGE)), tmp_path))
    assert [row["IDU"] for row in rows(dataset, "PARCELLE") if row["shape"] is None] == ["123000AB0001"]
    assert [row["CODE"] for row in rows(dataset, "FINDINGS")] == ["A061"]


def test_swapped_sides_cost_no_parcel_its_shape(tmp_path):
    sides = {"GCHE": "DRTE", "DRTE": "GCHE"}
    swap = rewritten(lambda text: re.sub("GCHE|DRTE", lambda found: sides[found[0]], text))
    dataset = open_(save(swap(lots.unpack(VILLAGE)), tmp_path))
    assert all(row["shape"] for name in ("PARCELLE", "SUBDSECT", "SECTION") for row in rows(dataset, name))


@pytest.mark.parametrize("path", real("edigeo/commune-*"))
def test_the_habits_of_the_exporter_are_no_warnings(path):
    found = serious(check(path))
    assert not {finding["code"] for finding in found} & {"A013", "G020", "G044", "G045", "S004"}
    assert all(finding["severity"] == "warning" and finding["uid"] for finding in found)
